import { doJob, type Job } from './jobs.ts';

// It ends by itself if its parent dies, as the channel is all that keeps it alive.
process.on('message', (job: Job) => void doJob(job).then((answer) => process.connected && process.send?.(answer)));
