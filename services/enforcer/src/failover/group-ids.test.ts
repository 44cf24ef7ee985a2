import { OWN_GROUPS } from '@linkvet/events';
import { expect, test } from 'vitest';
import { withIdsFor } from './group-ids.ts';

test('never moves an id, gives none twice, and keeps the last for probes', () => {
  const [late, early, highest] = ['0001000000000005', '0002000000000005', '000000000000ffff'];
  expect(withIdsFor([late, early, highest], withIdsFor([early], {}))).toEqual({
    [early]: OWN_GROUPS.first + 5,
    [late]: OWN_GROUPS.first + 6,
    [highest]: OWN_GROUPS.first,
  });
});
