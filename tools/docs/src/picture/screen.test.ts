import { expect, test } from 'vitest';
import { play } from './screen.js';
import { drawSvg } from './svg.js';

test('a line that is written over shows only until then', () => {
  const texts = ['$ a > b\r\n', '\r10% done\x1b[K', '\r99%\x1b[K', '\r\x1b[KMoved\r\n'];
  const showings = play(texts.map((text, atMs) => ({ text, atMs })));
  expect(showings).toEqual([
    { row: 0, text: '$ a > b', fromMs: 0 },
    { row: 1, text: '10% done', fromMs: 1, untilMs: 2 },
    { row: 1, text: '99%', fromMs: 2, untilMs: 3 },
    { row: 1, text: 'Moved', fromMs: 3 },
  ]);
  const still = drawSvg(showings, 20, 'x').match(/<text(?![^>]*opacity).*/g);
  expect(still?.map((text) => text.replace(/<.*?>/g, ''))).toEqual(['$ a &#62; b', 'Moved']);
});
