import type { Showing } from './screen.js';

const CELL = { width: 8.4, height: 20 };
const MARGIN = 16;
/** How long the finished screen stays before the picture starts again. */
const REST_MS = 8000;

const escaped = (text: string): string => text.replace(/[&<>]/g, (found) => `&#${found.charCodeAt(0)};`);

/** The screen as it changed, in a loop. Where nothing is animated, it is the last screen. */
export function drawSvg(showings: readonly Showing[], columns: number, title: string): string {
  const totalMs = Math.max(...showings.map(({ fromMs }) => fromMs)) + REST_MS;
  const percent = (ms: number): string => `${((ms / totalMs) * 100).toFixed(2)}%`;
  const width = Math.ceil(columns * CELL.width + 2 * MARGIN);
  const height = (Math.max(...showings.map(({ row }) => row)) + 1) * CELL.height + 2 * MARGIN;
  const frames = showings.map(({ fromMs, untilMs }, index) => {
    const end = untilMs === undefined ? '100%{opacity:1}' : `${percent(untilMs)}{opacity:0}`;
    return `@keyframes k${index}{0%{opacity:0}${percent(fromMs)}{opacity:1}${end}}#t${index}{animation-name:k${index}}`;
  });
  const texts = showings.map(({ row, text, untilMs }, index) => {
    const place = `x="${MARGIN}" y="${MARGIN + row * CELL.height + 15}"`;
    const look = `fill="${text.startsWith('$ ') ? '#7ee787' : '#e6edf3'}"${untilMs === undefined ? '' : ' opacity="0"'}`;
    return `<text id="t${index}" ${place} ${look} xml:space="preserve">${escaped(text)}</text>`;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img" font-family="ui-monospace,Menlo,Consolas,'DejaVu Sans Mono',monospace" font-size="14">
<title>${escaped(title)}</title>
<style>
text{white-space:pre;animation:${Math.round(totalMs)}ms step-end infinite}
@media (prefers-reduced-motion){text{animation:none!important}}
${frames.join('\n')}
</style>
<rect width="${width}" height="${height}" rx="8" fill="#0d1117"/>
${texts.join('\n')}
</svg>
`;
}
