import { linkId, type Event } from '@linkvet/events';
import { Fabric } from '@linkvet/fabric';
import { port } from '@linkvet/scene';
import { expect, it } from 'vitest';
import { LinkList } from './link-list.ts';

it.each([3, 6_000])('has the links in order, and none that is forgotten, after %i changes', (count) => {
  const fabric = new Fabric();
  let tell!: (event: Event, sequence: number) => void;
  const list = new LinkList({ fabric, namesRevision: 0, onEvent: (listener) => ((tell = listener), () => undefined) });
  const link = (number: number) => linkId(port(1, number), port(2, number));
  const change = (type: string, number: number) => {
    const data = { link: link(number), attempt: '', state: 'pending', message: '', entered: port(1, number) };
    const event = { type, at: 0, data: { ...data, required: [], verdicts: [], reasons: [] } } as never;
    fabric.apply(event);
    tell(event, 0);
  };
  const firstTwo = () => JSON.parse(String(list.page({ limit: 2 }, () => true))).links.map(({ id }: never) => id);

  change('link.decided', 1);
  expect(firstTwo()).toEqual([link(1)]);
  for (let number = count; number > 1; number--) change('link.decided', number);
  change('link.forgotten', 1);
  expect(firstTwo()).toEqual([link(2), link(3)]);
});
