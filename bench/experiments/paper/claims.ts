// The paper's claims, each with a test that the measurements pass or fail.
import { type Cell, format, type Table } from '../../support/table.ts';
import { type Breakdown, SPARSE, TEAROOM_BUDGET } from './headline.ts';
import { FULL_VIEWS, type Lab, type Setting, type View } from './lab.ts';
import { median, type Spectra } from './low-rank.ts';
import { type Cost, costOverSparse, RIVAL_VIEWS } from './rivals.ts';
import { atRank, atRate, SAMPLING_VIEWS } from './sampling.ts';

/** A test on one scene. `holds` is undefined if the measurements can't tell. */
export interface Finding {
  scene: string;
  figure: string;
  holds?: boolean;
}

/** How far a figure may miss the paper's and still count as the same. */
const SLACK = 1.1;

export function verdict(findings: Finding[]): string {
  const [passed, failed] = [true, false].map((outcome) => findings.filter(({ holds }) => holds === outcome));
  if (passed.length === findings.length) return 'Yes';
  if (failed.length === findings.length) return 'No';
  if (passed.length === 0) return failed.length > 0 ? 'No, where the curves tell' : 'Undecided';
  return `On ${passed.map(({ scene }) => scene).join(' and ')}`;
}

const percent = (value: number): string => format('percent', value);

async function onEach(views: View[], test: (view: View) => Promise<Omit<Finding, 'scene'>>): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const view of views) findings.push({ scene: view.scene, ...(await test(view)) });
  return findings;
}

export async function claimsTable(lab: Lab, spectra: Spectra[], paperCuts: Breakdown): Promise<Table> {
  const { bedroom, classroom, tearoom } = FULL_VIEWS;
  const reaches = (views: View[], setting: Setting, paperError: number, paperRays: number): Promise<Finding[]> =>
    onEach(views, async (view) => {
      const { error, rays } = await lab.run(view, setting);
      const holds = error <= SLACK * paperError && rays <= SLACK * paperRays;
      return { figure: `${percent(error)} at ${format('count', rays)}`, holds };
    });
  const spends = (rival: 'lightcuts' | 'lightslice', cost: Cost, least: number): Promise<Finding[]> =>
    onEach(RIVAL_VIEWS, async (view) => {
      const { cost: ratio, bound } = await costOverSparse(lab, view, rival, cost);
      const holds = ratio >= least;
      const isOpen = bound === (holds ? 'under' : 'over');
      return { figure: `${bound ? `${bound} ` : ''}${format('ratio', ratio)}`, holds: isOpen ? undefined : holds };
    });
  const { error: cutError } = paperCuts.global;

  const claims: [claim: string, test: string, findings: Finding[]][] = [
    [
      'A slice has low rank.',
      "Rank 16 holds 90% of the median slice's energy.",
      spectra.map(({ scene, energies }) => ({
        scene,
        figure: percent(median(energies)),
        holds: median(energies) >= 0.9,
      })),
    ],
    [
      'A global cut of 800 to 900 nodes is conservative.',
      "Traced whole, 850 nodes are within the paper's final 1.8%.",
      [{ scene: bedroom.scene, figure: percent(cutError), holds: cutError <= SLACK * 0.018 }],
    ],
    [
      'Under a smooth sky, 127 rays a pixel give 1.8%.',
      'No more error, with no more rays.',
      await reaches([bedroom, classroom], SPARSE, 0.018, 127),
    ],
    [
      'Under 24 area lights, 84 rays a pixel give 3.0%.',
      'No more error, with no more rays.',
      await reaches([tearoom], TEAROOM_BUDGET, 0.03, 84),
    ],
    [
      '10% of the entries recover the matrix.',
      'Completion adds at most one point to the error of tracing them all.',
      await onEach(SAMPLING_VIEWS, async (view) => {
        const [sampled, whole] = [await atRate(lab, view, 0.1), await atRate(lab, view, 1)];
        return {
          figure: `${percent(sampled.error)} for ${percent(whole.error)}`,
          holds: sampled.error <= whole.error + 0.01,
        };
      }),
    ],
    [
      '1% of the entries give a preview.',
      'The error is under 10%.',
      await onEach(SAMPLING_VIEWS, async (view) => {
        const { error } = await atRate(lab, view, 0.01);
        return { figure: percent(error), holds: error < 0.1 };
      }),
    ],
    [
      'Rank 16 is enough.',
      "Its error is no more than rank 32's.",
      await onEach(SAMPLING_VIEWS, async (view) => {
        const [{ error }, higher] = [await atRank(lab, view, 16), await atRank(lab, view, 32)];
        return { figure: `${percent(error)} for ${percent(higher.error)}`, holds: error <= SLACK * higher.error };
      }),
    ],
    [
      'Lightcuts needs 5.3 to 6.7 times the rays.',
      'It needs 5.3 times the rays of `sparse` for the same error.',
      await spends('lightcuts', 'rays', 5.3 / SLACK),
    ],
    [
      'LightSlice is worse with 3.0 to 3.3 times the rays.',
      'It needs 3.0 times the rays of `sparse` for the same error.',
      await spends('lightslice', 'rays', 3 / SLACK),
    ],
    [
      'The method is much faster than Lightcuts.',
      'That needs 1.5 times the time for the same error.',
      await spends('lightcuts', 'ownSeconds', 1.5),
    ],
    [
      'The method is much faster than LightSlice.',
      'That needs 1.5 times the time for the same error.',
      await spends('lightslice', 'ownSeconds', 1.5),
    ],
  ];
  const rows = claims.map(([claim, test, findings]): Cell[] => {
    const figures = findings.map(({ scene, figure }) => `${scene}: ${figure}`);
    return [claim, test, figures.join('<br>'), `**${verdict(findings)}**`];
  });
  return { columns: { 'The paper says': 'text', Test: 'text', Here: 'text', Reproduces: 'text' }, rows };
}
