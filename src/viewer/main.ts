// Connects the page's controls to the viewer.
import { byId, input, select, setText } from './dom.ts';
import { watchNavigation } from './navigation.ts';
import { firstOpening, watchOpenings } from './panels/open.ts';
import { copyCommand } from './panels/save.ts';
import { fillSettings, reconcileSettings } from './panels/settings.ts';
import { hideError, showError } from './panels/status.ts';
import { Viewer } from './viewer.ts';

const query = new URLSearchParams(location.search);
const viewer = new Viewer();
window.onunhandledrejection = ({ reason }) => showError(reason);
window.addEventListener('error', ({ message }) => showError(message));

fillSettings(query);
reconcileSettings();
for (const id of ['method', 'quality', 'width', 'show']) {
  select(id).onchange = () => {
    hideError();
    reconcileSettings();
    viewer.changed();
  };
}
select('scene-file').onchange = () => viewer.switchFile(select('scene-file').value);
select('camera').onchange = () => viewer.switchCamera(select('camera').value);
select('compare').onchange = () => viewer.switchRival();
input('refine').onchange = () => viewer.switchRefining();
for (const id of ['tone-map', 'difference']) byId(id).onchange = () => viewer.screen.redraw();
input('exposure').oninput = () => {
  setText('stops', input('exposure').valueAsNumber.toFixed(1));
  viewer.screen.redraw();
};

const placeWipe = (): void => byId('rival').style.setProperty('--wipe', `${input('wipe').value}%`);
input('wipe').oninput = placeWipe;
placeWipe();

byId('save-png').onclick = () => viewer.save('png');
byId('save-exr').onclick = () => viewer.save('exr');
byId('bake').onclick = () => viewer.toggleBake();
byId('copy').onclick = copyCommand;
byId('dismiss').onclick = hideError;
window.onresize = () => select('width').value === '' && viewer.changed();

watchNavigation(byId('picture'), {
  move: (change) => viewer.move(change),
  goHome: () => viewer.goHome(),
  pick: (x, y) => viewer.pick(x, y),
});
watchOpenings(
  (opening) => viewer.open(opening),
  (map) => viewer.surroundings.useMap(map),
);
viewer.open(firstOpening(query, (label) => viewer.announce(label)));
