// The machine in 3D, and its cut.
import {button, h, select} from "./dom.js";
import {stamp, stamped} from "./figures.js";
import {plotted} from "./plots.js";
import {change, state} from "./state.js";

const FIELDS = {pressure: "Pressure", gap: "Gap", deflection: "Deflection", stress: "Stress"};

export const picturing = {field: "pressure", axis: "", share: 0};

function choose(values) {
  Object.assign(picturing, values);
  change();
}

function unpacked(array) {
  const bytes = Uint8Array.from(atob(array.bdata), letter => letter.charCodeAt(0));
  return new (array.dtype === "u4" ? Uint32Array : Float32Array)(bytes.buffer);
}

/** What lies beyond a plane across an axis. With a `share` from -1 to 1, the plane runs through the whole machine. */
function cut(traces, axis, share) {
  let low = Infinity;
  let high = -Infinity;
  for (const trace of traces.filter(each => each.type === "mesh3d")) {
    for (const place of unpacked(trace[axis])) {
      low = Math.min(low, place);
      high = Math.max(high, place);
    }
  }
  const plane = (low + high + share * (high - low)) / 2;
  return traces.map(trace => {
    const places = unpacked(trace[axis]);
    if (trace.type !== "mesh3d") return {...trace, [axis]: places.map(place => place < plane ? NaN : place)};
    const [i, j, k] = [trace.i, trace.j, trace.k].map(unpacked);
    const kept = (_, n) => Math.max(places[i[n]], places[j[n]], places[k[n]]) > plane;
    // The corners of the triangles that the plane crosses move onto it, so that the edge is straight.
    return {...trace, [axis]: places.map(place => Math.max(place, plane)), i: i.filter(kept), j: j.filter(kept), k: k.filter(kept)};
  }).filter(trace => trace.type !== "mesh3d" || trace.i.length);
}

function picture(found) {
  const {axis, share} = picturing;
  const figure = () => {
    const {data, layout} = structuredClone(found.figure);
    return {data: axis ? cut(data, axis, share) : data, layout: {...layout, uirevision: state.document.key}};
  };
  return h("div", {id: "picture", ...stamped(found)},
    h("div", {id: "view", draw: plotted([found.figure, axis, share], figure)}),
    h("div", {class: "scale"},
      h("div", {style: `background: linear-gradient(to right, ${found.colours.join(", ")})`}),
      h("p", {}, found.ticks.map(tick => h("span", {}, tick)))),
    h("small", {id: "caption"}, stamp(found), h("b", {}, `${found.scale_title}. `), found.caption));
}

export function stage() {
  const found = state.picture;
  const shown = found?.field === picturing.field ? found.shown : picturing.field;
  const fieldButton = ([field, words]) => {
    const isLacking = found?.fields?.includes(field) === false;
    const title = isLacking && "The parts are rigid. Add an elastic part.";
    return button(words, () => choose({field}), {"aria-pressed": String(field === shown), disabled: isLacking, title});
  };
  const cuts = [["", "No cut"], ...[..."xyz"].map(axis => [axis, `Cut across ${axis}`])];
  const place = {type: "range", min: -1, max: 1, step: 0.02, value: picturing.share, "aria-label": "Place of the cut"};
  return h("section", {id: "stage"},
    h("div", {class: "tools"},
      h("span", {}, Object.entries(FIELDS).map(fieldButton)),
      select(cuts, picturing.axis, axis => choose({axis}), {"aria-label": "Cut"}),
      picturing.axis && h("input", {...place, oninput: event => choose({share: Number(event.target.value)})})),
    found?.figure ? picture(found) : h("p", {class: "fault"}, found?.error));
}
