export { discardBrokenStreams } from './continuity.ts';
export { startRecorder, type RecorderOptions, type RunningRecorder } from './recorder.ts';
