import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SharedServer, type ServerRecipe } from './shared-server.ts';

/** A server in a temporary folder that goes down and comes back only when told to, on one port. */
export class ThrowawayServer {
  port = 0;
  #running?: SharedServer;

  static async start(recipeFor: (folder: string) => ServerRecipe): Promise<ThrowawayServer> {
    const folder = await mkdtemp(join(tmpdir(), 'linkvet-test-'));
    const server = new ThrowawayServer(folder, recipeFor(folder));
    try {
      await server.start();
      return server;
    } catch (error) {
      await server.close();
      throw error;
    }
  }

  private constructor(
    readonly folder: string,
    private readonly recipe: ServerRecipe,
  ) {}

  get isRunning(): boolean {
    return this.#running !== undefined;
  }

  async start(): Promise<void> {
    this.#running ??= await SharedServer.join(this.folder, this.recipe, {
      port: this.port || undefined,
      restart: false,
    });
    this.port = this.#running.port;
  }

  async stop(): Promise<void> {
    await this.#running?.leave();
    this.#running = undefined;
  }

  async close(): Promise<void> {
    await this.stop();
    await rm(this.folder, { recursive: true, force: true });
  }
}
