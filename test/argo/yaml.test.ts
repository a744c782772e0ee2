import { expect, it } from 'vitest';
import { toYaml } from '../../constructs/index.js';
import { awkwardDocuments } from '../constructs/core/awkward.js';
import { judge } from './judge.js';

it("any string survives our YAML and Go's parser", async () => {
  const documents = awkwardDocuments(5000);
  const parsed = await judge.parse(toYaml(...documents));
  expect(parsed).toHaveLength(documents.length);
  documents.forEach((document, index) => expect(parsed[index]).toEqual(document));
});
