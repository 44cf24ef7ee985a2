// Records the logs that every later version must read: npm run build && npx tsx test/audit/record-logs.ts
import { rm } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { RULES_VERSION } from '@linkvet/decider';
import { FAST_RELAY, playStory, startStory } from './story.ts';

const trial = await startStory();
const { linkvet } = trial;

async function exportAs(name: string): Promise<void> {
  const file = fileURLToPath(new URL(`logs/${name}.jsonl.gz`, import.meta.url));
  await rm(file, { force: true });
  const { json } = await linkvet.cli('log', 'export', file);
  console.log(`${file}: ${json.events} events`);
}

try {
  await playStory(trial);
  await linkvet.stop();
  await exportAs(`rules-${RULES_VERSION}`);
  // In the middle of an attempt, so that the snapshot holds work in progress.
  const { timeline } = (await linkvet.cli('explain', FAST_RELAY)).json;
  const opened = timeline.find(({ type }: { type: string }) => type === 'link.decided');
  await linkvet.cli('log', 'prune', '--before', String(opened.position + 1));
  await exportAs(`rules-${RULES_VERSION}-pruned`);
} finally {
  await trial.close();
}
