import type { ChildProcessWithoutNullStreams } from 'node:child_process';
import { createInterface } from 'node:readline';
import type { Sandbox } from './sandbox.ts';

/** Neither program acknowledges a command, but both answer an unknown one, in order and unbuffered. */
const END_MARK = 'end-of-request';

interface Request {
  readonly commands: readonly string[];
  readonly complaints: string[];
  resolve(): void;
  reject(error: Error): void;
}

/** A running `ip -batch` or `tc -batch`. Starting a process for each change would cost more than a link's checks. */
export class BatchShell {
  readonly #program: string;
  readonly #child: ChildProcessWithoutNullStreams;
  readonly #requests: Request[] = [];
  #hasEnded = false;

  constructor(sandbox: Sandbox, program: 'ip' | 'tc') {
    this.#program = program;
    this.#child = sandbox.spawn([program, '-force', '-batch', '-']);
    this.#child.stdout.resume();
    this.#child.stdin.on('error', () => this.#end());
    this.#child.on('error', () => this.#end()).on('close', () => this.#end());
    createInterface(this.#child.stderr).on('line', (line) => this.#read(line));
  }

  run(commands: readonly string[]): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#requests.push({ commands, complaints: [], resolve, reject });
      if (this.#hasEnded) this.#end();
      else this.#child.stdin.write(`${[...commands, END_MARK].join('\n')}\n`);
    });
  }

  #read(line: string): void {
    const request = this.#requests[0];
    if (!request) return;
    const isFailure = line.startsWith('Command failed');
    if (!isFailure || !request.complaints.at(-1)?.includes(END_MARK)) return void request.complaints.push(line);
    this.#requests.shift();
    if (request.complaints.some((complaint) => complaint.startsWith('Command failed'))) this.#fail(request);
    else request.resolve();
  }

  #fail({ commands, complaints, reject }: Request): void {
    reject(new Error(`${this.#program} ${commands.join('; ').slice(0, 200)}: ${complaints[0] ?? 'the lab has ended'}`));
  }

  #end(): void {
    this.#hasEnded = true;
    for (const request of this.#requests.splice(0)) this.#fail(request);
  }
}
