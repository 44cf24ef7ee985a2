/** The running system cannot be reached, or cannot do what was asked just now. The input was fine. */
export class Unavailable extends Error {
  override readonly name = 'Unavailable';
}
