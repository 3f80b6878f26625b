import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Action, applyMove } from '../../src/domain/actions.js';
import { applyMoves } from '../../src/domain/travel.js';
import { DeltaBuilder } from '../../src/planners/guidance/delta-builder.js';
import { expectSmallBytes } from '../../src/replay/codec/expect.js';

test('moves applied together lead where they do one by one', () => {
  const anyTrip = fc.integer({ min: 1, max: 9 }).chain((agents) => {
    const column = (max) => fc.uint8Array({ minLength: agents, maxLength: agents, max });
    // Long runs of one move fill the sums to the brim.
    const leg = fc.tuple(column(Action.jump), fc.oneof(fc.integer({ min: 1, max: 3 }), fc.nat(300)));
    return fc.record({
      x: column(255),
      y: column(255),
      headings: fc.option(column(3), { freq: 2 }),
      first: column(Action.jump),
      legs: fc.array(leg, { maxLength: 6 }),
      jump: fc.oneof(fc.constant([]), fc.constant([]), fc.tuple(fc.nat(agents - 1), fc.nat(999), fc.nat(999))),
    });
  });
  fc.assert(
    fc.property(anyTrip, ({ first, legs, jump, ...from }) => {
      const moves = legs.flatMap(([actions, count]) => new Array(count).fill({ actions, jumps: [] }));
      moves.splice(moves.length >> 1, 0, { actions: first, jumps: jump });
      expect(applyMoves(from, moves)).toEqual(moves.reduce((poses, move) => applyMove(poses, move), from));
    }),
  );
});

test('a byte that is too large is found wherever it is', () => {
  for (const max of [1, 3, Action.jump]) {
    for (let at = 0; at < 7; at++) {
      for (let value = 0; value < 256; value++) {
        const bytes = new Uint8Array(8).fill(max).subarray(1);
        bytes[at] = value;
        const check = () => expectSmallBytes(bytes, 'it', 7, max);
        if (value <= max) expect(check()).toBe(bytes);
        else expect(check).toThrow(`it holds ${value}`);
      }
    }
  }
});

test('a flow delta lists the changes that do not cancel, in order and only once', () => {
  const anyStep = fc.array(fc.tuple(fc.nat(69), fc.integer({ min: -1, max: 1 })), { maxLength: 200, size: 'max' });
  fc.assert(
    fc.property(fc.array(anyStep), (steps) => {
      const builder = new DeltaBuilder(70);
      const expected = [];
      const taken = steps.map((changes) => {
        const sums = new Array(70).fill(0);
        for (const [edge, amount] of changes) {
          builder.add(edge, amount);
          sums[edge] += amount;
        }
        expected.push([...sums.entries()].filter(([, sum]) => sum !== 0));
        return builder.take();
      });
      expect(taken.map(({ edges, amounts }) => Array.from(edges, (edge, i) => [edge, amounts[i]]))).toEqual(expected);
    }),
  );
});
