/** For `vi.mock` of src/core/settings.ts: later rounds get a hundredth of their VPLs, which take most of a test's time. */
export const withFewVpls = (settings) => ({
  ...settings,
  roundSettings(first, round) {
    const own = settings.roundSettings(first, round);
    return round === 0 ? own : { ...own, vpls: Math.ceil(own.vpls / 100) };
  },
});
