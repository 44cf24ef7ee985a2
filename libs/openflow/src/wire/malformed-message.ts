/** The peer sent bytes that are not OpenFlow 1.3. The message names the cause and never quotes the peer's text. */
export class MalformedMessage extends Error {
  override readonly name = 'MalformedMessage';
}
