// plotly's figures within the page.

const OPTIONS = {displayModeBar: false};
const drawn = new Set();
const sizes = new ResizeObserver(entries => {
  for (const {target} of entries) if (target.offsetWidth) Plotly.Plots.resize(target);
});

/**
 * The `draw` of an element that holds a plot. `figure` gives that anew whenever one of its `sources` has changed, and
 * `prepare` is called once the first is drawn. The figures reach the screen before it.
 */
export function plotted(sources, figure, prepare) {
  return element => {
    if (element.sources?.every((source, place) => source === sources[place])) return;
    element.sources = sources;
    setTimeout(async () => {
      if (element.sources !== sources || !element.isConnected) return;
      const isFirst = !drawn.has(element);
      drawn.add(element);
      const {data, layout} = figure();
      const swipeScrolls = matchMedia("(pointer: coarse)").matches && !layout.scene;
      await Plotly.react(element, data, swipeScrolls ? {...layout, dragmode: false} : layout, OPTIONS);
      if (!isFirst) return;
      sizes.observe(element);
      prepare?.(element);
    });
  };
}

/** A browser allows few 3D views at once, so those that have left the page must be given back. */
export function releasePlots() {
  for (const element of [...drawn].filter(each => !each.isConnected)) {
    drawn.delete(element);
    sizes.unobserve(element);
    Plotly.purge(element);
  }
}
