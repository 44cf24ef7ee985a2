import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { InputError } from '@linkvet/text';
import { findProgram, searchPath } from './programs.ts';

const NATS_SERVER = 'nats-server';
const DOWNLOAD = 'download it from https://github.com/nats-io/nats-server/releases into a folder on PATH';
const INSTALL_TIMEOUT_MS = 600_000;

interface Installer {
  readonly program: string;
  readonly refresh?: readonly string[];
  readonly install: readonly string[];
  readonly needsRoot: boolean;
}

const INSTALLERS: readonly Installer[] = [
  { program: 'apt-get', refresh: ['update'], install: ['install', '-y', '--no-install-recommends'], needsRoot: true },
  { program: 'dnf', install: ['install', '-y'], needsRoot: true },
  { program: 'pacman', install: ['-S', '--noconfirm', '--needed'], needsRoot: true },
  { program: 'brew', install: ['install'], needsRoot: false },
];

export interface InstallOptions {
  readonly installMissing?: boolean;
  readonly report?: (message: string) => void;
}

/** The path of nats-server. */
export async function findNatsServer(options: InstallOptions = {}, path = searchPath()): Promise<string> {
  const found = findProgram(NATS_SERVER, path);
  if (found) return found;

  const installer = INSTALLERS.find(({ program }) => findProgram(program, path));
  if (!installer) throw new InputError(`${NATS_SERVER} is not installed: ${DOWNLOAD}`);
  const prefix = installer.needsRoot && process.getuid?.() !== 0 ? ['sudo', installer.program] : [installer.program];
  const steps = [...(installer.refresh ? [installer.refresh] : []), [...installer.install, NATS_SERVER]];
  const commands = steps.map((args) => [...prefix, ...args]);
  const script = commands.map((command) => command.join(' ')).join(' && ');
  if (!options.installMissing) {
    throw new InputError(
      `${NATS_SERVER} is not installed. Do one of these:\n  add --install-missing\n  run: ${script}\n  ${DOWNLOAD}`,
    );
  }

  options.report?.(`installing ${NATS_SERVER}: ${script}`);
  // One unreachable source fails a refresh, yet the install may still work. Only the outcome counts.
  for (const command of commands) await runVisibly(command, path);
  const installed = findProgram(NATS_SERVER, path);
  if (installed) return installed;
  throw new InputError(`"${script}" did not install ${NATS_SERVER}: run it as root, or ${DOWNLOAD}`);
}

/** Output goes to standard error, which leaves standard output to results. sudo may ask for a password. */
async function runVisibly([program = '', ...args]: readonly string[], path: string): Promise<void> {
  const env = { ...process.env, PATH: path, DEBIAN_FRONTEND: 'noninteractive' };
  const child = spawn(program, args, { env, stdio: ['inherit', 2, 2], timeout: INSTALL_TIMEOUT_MS });
  await Promise.allSettled([once(child, 'exit')]);
}
