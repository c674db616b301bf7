// Changes a format's parameters one at a time, and holds the outcomes against the tables in docs/formats.
import { readFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { expect } from 'vitest';
import { tga } from '../pbrt/helpers.ts';

export const COLOR = [0.7, 0.4, 0.1];
export const IMAGES = {
  'a.tga': tga([200, 120, 40, 255], [30, 90, 160, 255]),
  'grey.tga': tga([60, 60, 60, 255], [190, 190, 190, 255]),
  'normals.tga': tga([128, 128, 255, 255], [160, 128, 250, 255]),
};

const drawn = ({ instances, lights, environment }) =>
  JSON.stringify([instances, lights, environment], (key, value) => (key === 'name' ? undefined : value));

/** 'warns' if the changed file does, whatever else it does; else 'honoured' if its scene differs; else 'idle'. */
export function outcomeOf(before, after) {
  const isNews = !isDeepStrictEqual(after.warnings, before.warnings);
  if (isNews && after.warnings.length > 0) return 'warns';
  if (before.warnings.length > 0 && !isNews) return 'warns';
  return drawn(after) === drawn(before) ? 'idle' : 'honoured';
}

/** The names of `changes` under each outcome. `load` takes the parameters of a file. */
export async function survey(load, base, changes) {
  const before = await load(base);
  const names = { honoured: [], warns: [], idle: [] };
  for (const name of Object.keys(changes).sort()) {
    names[outcomeOf(before, await load({ ...base, [name]: changes[name] }))].push(name);
  }
  return names;
}

export const codeIn = (cell = '') => [...cell.matchAll(/`([^`]+)`/g)].map(([, name]) => name).sort();

/** The rows of a page's tables, by the headings of their columns. `names` are those in the first column. */
export function rowsOf(page) {
  const text = readFileSync(new URL(`../../../docs/formats/${page}`, import.meta.url), 'utf8');
  return (text.match(/(^\|.*\n)+/gm) ?? []).flatMap((table) => {
    const [headings, , ...rows] = table
      .trim()
      .split('\n')
      .map((line) => line.split('|').map((cell) => cell.trim()));
    return rows.map((cells) => ({
      ...Object.fromEntries(headings.map((heading, i) => [heading, cells[i]])),
      names: codeIn(cells[1]),
    }));
  });
}

/** What a page says of the parameters of a material or the like. */
export function documented(page, name) {
  const rows = rowsOf(page).filter((row) => 'Honoured' in row && row.names.includes(name));
  expect(rows, `the rows of ${name} in ${page}`).toHaveLength(1);
  return { honoured: codeIn(rows[0].Honoured), warns: codeIn(rows[0].Warns) };
}

/** All that have their parameters listed on a page. */
export const documentedNames = (page) =>
  rowsOf(page)
    .flatMap((row) => ('Honoured' in row ? row.names : []))
    .sort();
