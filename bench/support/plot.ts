// Error against cost, on logarithmic axes, as SVG.
import { writeFileSync } from 'node:fs';

export interface Point {
  seconds: number;
  error: number;
}

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [720, 420, 60, 130, 40, 50];
/** Okabe and Ito's palette, which colour-blind readers can tell apart. */
const COLOURS = ['#d55e00', '#0072b2', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000000', '#777777'];

function axis(values: number[], from: number, to: number): { ticks: number[]; at: (value: number) => number } {
  const steps = Array.from({ length: 30 }, (_, i) => Number(`${[1, 2, 5][i % 3]}e${Math.floor(i / 3) - 4}`));
  const low = steps.findLast((step) => step <= Math.min(...values)) ?? steps[0];
  const high = steps.find((step) => step > Math.max(...values)) ?? steps[steps.length - 1];
  return {
    ticks: steps.filter((step) => step >= low && step <= high),
    at: (value) => Math.round(from + ((to - from) * Math.log(value / low)) / Math.log(high / low)),
  };
}

export interface Panel {
  title: string;
  /** What the horizontal axis measures. The vertical one is in percent. */
  across: string;
  lines: Record<string, [x: number, y: number][]>;
  /** With this, the points are multiples of that rival's time and error, and it is marked at (1, 1). */
  unit?: string;
}

function drawPanel({ title, across, lines, unit }: Panel): string {
  const points = [...Object.values(lines).flat(), ...(unit ? [[1, 1]] : [])];
  const x = axis(
    points.map(([cost]) => cost),
    LEFT,
    WIDTH - RIGHT,
  );
  const y = axis(
    points.map(([, error]) => 100 * error),
    HEIGHT - BOTTOM,
    TOP,
  );
  const text = (atX: number, atY: number, anchor: string, words: string, fill = '#222'): string =>
    `<text x="${atX}" y="${atY}" text-anchor="${anchor}" fill="${fill}">${words}</text>`;
  const parts = [
    text(LEFT, 22, 'start', title),
    text((LEFT + WIDTH - RIGHT) / 2, HEIGHT - 10, 'middle', across),
    ...x.ticks.map(
      (tick) =>
        `<path d="M${x.at(tick)} ${TOP}V${HEIGHT - BOTTOM}" stroke="#ddd"/>${text(x.at(tick), HEIGHT - BOTTOM + 18, 'middle', unit ? `${tick}×` : String(tick))}`,
    ),
    ...y.ticks.map(
      (tick) =>
        `<path d="M${LEFT} ${y.at(tick)}H${WIDTH - RIGHT}" stroke="#ddd"/>${text(LEFT - 8, y.at(tick) + 4, 'end', unit ? `${tick / 100}×` : `${tick}%`)}`,
    ),
  ];
  if (unit) {
    const [atX, atY] = [x.at(1), y.at(100)];
    parts.push(
      `<path d="M${LEFT} ${atY}H${atX}V${HEIGHT - BOTTOM}" fill="none" stroke="#222" stroke-dasharray="5 4"/>`,
    );
    parts.push(text(atX - 5, atY + 4, 'start', `■ ${unit}`));
    parts.push(
      `<g transform="rotate(-90)">${text(-(TOP + HEIGHT - BOTTOM) / 2, 16, 'middle', `error over ${unit}`)}</g>`,
    );
  }
  for (const [i, [name, curve]] of Object.entries(lines).entries()) {
    const colour = COLOURS[i % COLOURS.length];
    const places = curve.map(([cost, error]) => [x.at(cost), y.at(100 * error)]);
    parts.push(`<polyline points="${places.join(' ')}" fill="none" stroke="${colour}" stroke-width="2"/>`);
    parts.push(...places.map(([cx, cy]) => `<circle cx="${cx}" cy="${cy}" r="4" fill="${colour}"/>`));
    parts.push(text(WIDTH - RIGHT + 14, TOP + 14 + 20 * i, 'start', `● ${name}`, colour));
  }
  return parts.join('\n');
}

/** Two panels to a row. */
export function writePanels(path: string, title: string, panels: Panel[]): void {
  const [width, height] = [WIDTH * Math.min(2, panels.length), HEIGHT * Math.ceil(panels.length / 2)];
  const parts = [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="13">`,
    `<title>${title}</title><rect width="${width}" height="${height}" fill="#fff"/>`,
    ...panels.map(
      (panel, i) => `<g transform="translate(${WIDTH * (i % 2)} ${HEIGHT * (i >> 1)})">\n${drawPanel(panel)}\n</g>`,
    ),
  ];
  writeFileSync(path, `${parts.join('\n')}\n</svg>\n`);
}

/** One panel of error against time. */
export function writePlot(path: string, title: string, curves: Record<string, Point[]>, unit?: string): void {
  const lines = Object.entries(curves).map(([name, curve]) => [
    name,
    curve.map(({ seconds, error }) => [seconds, error]),
  ]);
  const across = unit ? `time over ${unit}` : 'seconds';
  writePanels(path, title, [{ title, across, lines: Object.fromEntries(lines), unit }]);
}

/** When a curve reaches an error, between its points; or the time of its first point, if that is already better. */
export function timeToError(curve: Point[], error: number): number | undefined {
  const reached = curve.findIndex((point) => point.error <= error);
  if (reached <= 0) return curve[reached]?.seconds;
  const [before, after] = [curve[reached - 1], curve[reached]];
  const along = Math.log(before.error / error) / Math.log(before.error / after.error);
  return before.seconds * (after.seconds / before.seconds) ** along;
}
