import { createInterface } from 'node:readline';
import type { AdminListener } from '../backend.ts';
import type { Port } from '../port.ts';
import type { Sandbox } from './sandbox.ts';

/** Reports each time a switch port is shut or opened, by whomever. */
export class AdminWatch {
  readonly listeners = new Set<AdminListener>();
  /** Resolves once the watch is known to hear changes. */
  readonly ready: Promise<void>;
  readonly #shut = new Set<string>();
  readonly #excused = new Set<string>();

  constructor(sandbox: Sandbox, portsByName: ReadonlyMap<string, Port>) {
    const lines = createInterface(sandbox.spawn(['ip', '-oneline', 'monitor', 'link']).stdout);
    this.ready = new Promise((resolve) => lines.once('line', () => resolve()).once('close', resolve));
    lines.on('line', (line) => {
      const [, name = '', flags = ''] = /^\d+: ([^@:]+)\S* <([^>]*)>/.exec(line) ?? [];
      const port = portsByName.get(name);
      if (port) this.#note(name, port, flags.split(',').includes('UP'));
    });
  }

  /** The lab is about to take this interface down and up again for reasons of its own. */
  excuse(name: string): void {
    this.#excused.add(name);
  }

  #note(name: string, port: Port, up: boolean): void {
    if (up !== this.#shut.has(name)) return;
    if (up) this.#shut.delete(name);
    else this.#shut.add(name);
    if (!this.#excused.has(name)) this.listeners.forEach((listener) => listener(port, up));
    if (up) this.#excused.delete(name);
  }
}
