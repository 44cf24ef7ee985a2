import { chmod, copyFile, cp, mkdir, readFile, writeFile } from 'node:fs/promises';
import { basename, delimiter, dirname, join, resolve } from 'node:path';
import { PROGRAMS, ROOT, run } from './tools.ts';

/** What a container engine would start from. */
export interface Image {
  /** The folder that stands for `/`. */
  readonly root: string;
  readonly env: Record<string, string>;
  readonly entrypoint: string[];
}

interface Stage extends Image {
  workdir: string;
}

const NODE = join(PROGRAMS, 'node');

/** Has Buildah apply .dockerignore to the checkout. Copying onto an empty image takes no container. */
async function exportContext(folder: string): Promise<string> {
  const [context, file] = [join(folder, 'context'), join(folder, 'Containerfile')];
  await writeFile(file, 'FROM scratch\nCOPY . /\n');
  const storage = ['--root', join(folder, 'storage'), '--runroot', join(folder, 'run'), '--storage-driver', 'vfs'];
  await run('buildah', [...storage, 'build', '--file', file, '--output', `type=local,dest=${context}`, ROOT]);
  return context;
}

/** With the libraries that came with it. A link into root's home would be out of a pod's reach. */
async function copyNodeTo(programs: string): Promise<void> {
  const needed = (await run('ldd', [NODE])).stdout.match(/(?<==> ).+(?= \(0x)/g) ?? [];
  const libraries = needed.filter((path) => path.includes('/.conda/'));
  const copies = libraries.map((path) => [path, join(programs, '../lib', basename(path))] as const);
  for (const [from, to] of [[NODE, join(programs, 'node')], ...copies] as const) {
    await mkdir(dirname(to), { recursive: true });
    await copyFile(from, to);
    await chmod(to, 0o755);
  }
}

/** Stands in for the base image: the Node that it names, ahead of this machine's npm and shell. */
async function startStage(root: string, base: string): Promise<Stage> {
  const { stdout: version } = await run(NODE, ['--version']);
  if (!base.startsWith(`node:${parseInt(version.slice(1))}-`))
    throw new Error(`the image is built on ${base}, but test/deploy/programs.txt has Node ${version}`);
  const programs = join(root, 'usr/local/bin');
  await copyNodeTo(programs);
  // npm puts the checkout's tools on the PATH of its scripts.
  const machine = process.env.PATH!.split(delimiter).filter((each) => !each.includes('node_modules'));
  return { root, workdir: root, env: { PATH: [programs, ...machine].join(delimiter) }, entrypoint: [] };
}

/** npm keeps this machine's registry and cache. */
function npmSettings(): NodeJS.ProcessEnv {
  const kept = /^(HOME|npm_config_(registry|cache|userconfig|cafile)|NODE_EXTRA_CA_CERTS|(https?|no)_proxy)$/i;
  const settings = Object.entries(process.env).filter(([name]) => kept.test(name));
  return { ...Object.fromEntries(settings), npm_config_prefer_offline: 'true', npm_config_update_notifier: 'false' };
}

/**
 * Carries out the Dockerfile in `folder`, which must lie outside the checkout so that nothing is found there.
 * Each stage is a folder, and absolute paths are moved into it.
 */
export async function buildImage(folder: string): Promise<Image> {
  const context = await exportContext(folder);
  const lines = (await readFile(join(ROOT, 'infra/image/Dockerfile'), 'utf8')).replace(/\\\n/g, '').split('\n');
  const stages = new Map<string, Stage>();
  const args: Record<string, string> = {};
  let stage!: Stage;
  const inStage = (text: string) => text.replace(/(?<=^|[\s=])\//g, `${stage.root}/`);
  const expand = (text: string) => text.replace(/\$\{?(\w+)\}?/g, (_, name) => stage?.env[name] ?? args[name]!);
  const pairsIn = (words: string[]) => Object.fromEntries(words.map((word) => word.split('=')));

  for (const line of lines.filter((each) => /^[^#]/.test(each))) {
    const [instruction, ...words] = line.split(/\s+/);
    const rest = words.join(' ');
    if (instruction === 'ARG') Object.assign(args, pairsIn(words));
    else if (instruction === 'FROM') {
      const [base, , name = 'image'] = words;
      stages.set(name, (stage = await startStage(join(folder, name), expand(base!))));
    } else if (instruction === 'WORKDIR') await mkdir((stage.workdir = inStage(rest)), { recursive: true });
    else if (instruction === 'COPY') {
      const from = pairsIn(words)['--from'];
      const [source, target] = words.filter((word) => !word.startsWith('--'));
      const options = { recursive: true, verbatimSymlinks: true };
      await cp(
        join(from ? stages.get(from)!.root : context, source!),
        resolve(stage.workdir, inStage(target!)),
        options,
      );
    } else if (instruction === 'RUN')
      await run('sh', ['-c', inStage(rest)], { cwd: stage.workdir, env: { ...npmSettings(), ...stage.env } });
    else if (instruction === 'ENV') Object.assign(stage.env, pairsIn(words.map((word) => expand(inStage(word)))));
    else if (instruction === 'ENTRYPOINT') stage.entrypoint.push(...JSON.parse(rest));
    // A pod names its own user, ports and arguments.
    else if (!['USER', 'EXPOSE', 'CMD'].includes(instruction!)) throw new Error(`cannot carry out: ${line}`);
  }
  return stage;
}
