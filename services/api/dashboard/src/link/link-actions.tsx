import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { ActionButton, LockNote } from '../parts/action-button.tsx';
import { Failure } from '../parts/failure.tsx';
import { useScene } from '../scene.ts';
import type { LinkActionResult, LinkDetail } from '../server/types.ts';
import { SIGNED, useAction } from '../server/use-action.ts';

type Ruling = 'approve' | 'reject' | 'flap';

const MAX_NOTE_LENGTH = 500;
const VERBS: Record<Ruling, string> = { approve: 'Approve', reject: 'Reject', flap: 'Flap' };

function consequence(ruling: Ruling, { state, safeToRemove, onlyPath }: LinkDetail): string {
  if (ruling === 'flap') {
    const outage =
      'One end is shut for a moment. The link carries nothing until it is back, which spanning tree can delay.';
    return onlyPath ? `This link is the only path between two parts of the network. ${outage}` : outage;
  }
  if (ruling === 'approve') return 'The link enters the topology, whatever its checks say.';
  if (state !== 'verified') return 'The link stays out of the topology until it is approved or rechecked.';
  return safeToRemove === false
    ? 'No other verified path joins these two switches. Rejecting this link splits the network.'
    : 'The link leaves the topology until it is approved or rechecked.';
}

/** Approving and rejecting overrule the checks, and a flap is an outage, so each asks once more and takes a note for the log. */
export function LinkActions({ link }: { link: LinkDetail }): JSX.Element {
  const { client, names, lock } = useScene();
  const action = useAction();
  const [ruling, setRuling] = useState<Ruling>();
  const noteField = useRef<HTMLInputElement>(null);
  const buttons = useRef<HTMLDivElement>(null);
  useEffect(() => noteField.current?.focus(), [ruling]);

  function close(): void {
    setRuling(undefined);
    buttons.current?.closest('aside')?.focus();
  }

  function act(verb: Ruling | 'recheck', note?: string): void {
    action.run(async () => {
      const [route, more] = verb === 'flap' ? ['recheck', { flap: true }] : [verb, {}];
      const { applied } = await client.post<LinkActionResult>(`links/${link.id}/${route}`, {
        ...SIGNED,
        note,
        ...more,
      });
      const done = { approve: 'Approved', reject: 'Rejected', recheck: 'Rechecking', flap: 'Flapping' }[verb];
      return applied ? `${done} ${names.link(link)}` : `Asked to ${verb} ${names.link(link)}. It has no effect yet`;
    });
  }

  function confirm(event: Event): void {
    event.preventDefault();
    if (ruling) act(ruling, noteField.current?.value);
    close();
  }

  return (
    <>
      <div class="buttons" ref={buttons}>
        <ActionButton
          action={action}
          unfit={link.state === 'verified' && link.basis === 'operator' && 'It is approved already'}
          onClick={() => setRuling('approve')}
        >
          Approve
        </ActionButton>
        <ActionButton action={action} onClick={() => setRuling('reject')}>
          Reject
        </ActionButton>
        <ActionButton action={action} onClick={() => act('recheck')}>
          Recheck
        </ActionButton>
        <ActionButton
          action={action}
          unfit={link.cannotFlap ? `Not possible: ${link.cannotFlap}` : false}
          onClick={() => setRuling('flap')}
        >
          Flap
        </ActionButton>
      </div>
      {ruling && !lock && (
        <form class="callout held" onSubmit={confirm} onKeyDown={({ key }) => key === 'Escape' && close()}>
          <p>{consequence(ruling, link)}</p>
          <input ref={noteField} aria-label="Note" placeholder="Why, for the log" maxLength={MAX_NOTE_LENGTH} />
          <div class="buttons">
            <button class="primary">{VERBS[ruling]} this link</button>
            <button type="button" onClick={close}>
              Cancel
            </button>
          </div>
        </form>
      )}
      <Failure of={action.failure} />
      <LockNote />
    </>
  );
}
