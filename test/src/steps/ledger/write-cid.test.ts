import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeText, encodeText } from '../../../../constructs/text/decode.js';
import { applyEdit, cidEdit, undoEdit } from '../../../../src/steps/ledger/scrolls/write-cid.js';

const withCid = (bytes) => applyEdit(bytes, 'f', cidEdit(bytes, 'f', 'CID'));

test.each([
  ['{}', '{"cid": "CID"}'],
  ['{"a":1}', '{"a":1,"cid":"CID"}'],
  ['{\r\n\t"n" : 12345678901234567890.10\r\n}', '{\r\n\t"n" : 12345678901234567890.10,\r\n\t"cid" : "CID"\r\n}'],
  ['{"cid": null, "a": {"cid": 1}}', '{"cid": "CID", "a": {"cid": 1}}'],
  ['{"a": {"cid": "}"}}\n', '{"a": {"cid": "}"},"cid": "CID"}\n'],
  ['{"cid": 1, "\\u0063id": [2, {}]}', '{"cid": 1, "\\u0063id": "CID"}'],
])('%j becomes %j', (before, after) => {
  expect(`${withCid(Buffer.from(before))}`).toBe(after);
});

test('in any object and encoding, only cid changes, and undoing gives the same bytes', () => {
  const object = fc.dictionary(fc.oneof(fc.constant('cid'), fc.string({ unit: 'binary' })), fc.jsonValue());
  const form = fc.record({ encoding: fc.constantFrom('utf-8', 'utf-16le', 'utf-16be'), bom: fc.boolean() });
  const property = fc.property(object, form, fc.constantFrom('', '  ', '\t'), (value, saved, indent) => {
    const text = JSON.stringify(value, null, indent);
    const before = encodeText({ ...saved, text });
    const edit = cidEdit(before, 'f', 'CID');
    const after = applyEdit(before, 'f', edit);
    const { text: written, ...kept } = decodeText(after, 'f');
    expect(kept).toEqual({ ...saved });
    expect(JSON.parse(written)).toEqual({ ...JSON.parse(text), cid: 'CID' });
    expect(undoEdit(after, 'f', edit)).toEqual(before);
  });
  fc.assert(property, { seed: 135, numRuns: 300 });
});
