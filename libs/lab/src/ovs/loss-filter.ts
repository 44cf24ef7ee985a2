const LOAD_WORD = 0x20;
const JUMP_IF_AT_LEAST = 0x35;
const RETURN = 0x06;
/** SKF_AD_OFF + SKF_AD_RANDOM: loading from here gives a random word. */
const RANDOM_WORD = 0xfffff038;
const PASS = 0;
const DROP = 2;

/** A classic BPF program for tc that drops a share of all frames. Small kernels lack netem, which would do the same. */
export function lossFilter(share: number): string {
  const program =
    share >= 1
      ? [[RETURN, 0, 0, DROP]]
      : [
          [LOAD_WORD, 0, 0, RANDOM_WORD],
          [JUMP_IF_AT_LEAST, 1, 0, Math.floor(share * 2 ** 32)],
          [RETURN, 0, 0, DROP],
          [RETURN, 0, 0, PASS],
        ];
  return [program.length, ...program.map((instruction) => instruction.join(' '))].join(',');
}
