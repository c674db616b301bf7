// npm run release -- VERSION [--dry-run]: checks, commits, tags and packs a version. It publishes and pushes nothing.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';

const UNRELEASED = '## Unreleased\n';
const MANIFESTS = ['package.json', 'package-lock.json'];

const git = (...args) => execFileSync('git', args, { encoding: 'utf8' }).trim();
const run = (command, ...args) => execFileSync(command, args, { stdio: 'inherit' });

/** The versions that are released have three numbers and no suffix. */
function checkVersion(version, current) {
  if (!/^(0|[1-9]\d*)(\.(0|[1-9]\d*)){2}$/.test(version)) throw new Error('give one version, such as 1.2.0');
  const isLater = version.localeCompare(current, 'en', { numeric: true }) > 0;
  if (!isLater) throw new Error(`${version} does not come after ${current}`);
  if (git('tag', '--list', `v${version}`)) throw new Error(`the tag v${version} exists`);
}

function unreleasedNotes(changelog) {
  const notes = changelog.split(UNRELEASED)[1]?.split(/^## /m)[0].trim();
  if (!notes) throw new Error('CHANGELOG.md lists nothing under "## Unreleased"');
  return notes;
}

function release(version, isDry) {
  checkVersion(version, JSON.parse(readFileSync('package.json', 'utf8')).version);
  const changelog = readFileSync('CHANGELOG.md', 'utf8');
  const notes = unreleasedNotes(changelog);
  if (git('status', '--porcelain')) throw new Error('there are changes that are not committed');
  if (isDry) return console.log(`Would run .ci/run, then commit, tag and pack v${version}, with:\n\n${notes}`);

  run('sh', '.ci/run');
  try {
    run('npm', 'version', version, '--no-git-tag-version', '--ignore-scripts');
    writeFileSync('CHANGELOG.md', changelog.replace(UNRELEASED, `${UNRELEASED}\n## ${version}\n`));
    run('npm', 'pack', '--silent');
    git('commit', '--all', '--message', `Release ${version}`, '--message', notes);
  } catch (error) {
    git('checkout', 'HEAD', '--', 'CHANGELOG.md', ...MANIFESTS);
    throw error;
  }
  git('tag', '--annotate', `v${version}`, '--message', notes);
  console.log(`Tagged and packed v${version}. To publish it: git push --follow-tags, and npm publish the tarball.`);
}

try {
  const { values, positionals } = parseArgs({ options: { 'dry-run': { type: 'boolean' } }, allowPositionals: true });
  release(positionals.join(' '), values['dry-run']);
} catch (error) {
  console.error(`Not released: ${error.message}`);
  process.exit(1);
}
