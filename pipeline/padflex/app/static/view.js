// The machine in 3D, and its cut.
"use strict";
const $ = id => document.getElementById(id);
const PLOT_OPTIONS = {responsive: true, displayModeBar: false};
let shownView = null;

// Users' words only ever enter the page as text.
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function unpacked(array) {
  const bytes = Uint8Array.from(atob(array.bdata), letter => letter.charCodeAt(0));
  return new (array.dtype === "u4" ? Uint32Array : Float32Array)(bytes.buffer);
}

function cut(traces, axis, share) {
  let low = Infinity, high = -Infinity;
  for (const trace of traces.filter(each => each.type === "mesh3d")) {
    for (const place of unpacked(trace[axis])) [low, high] = [Math.min(low, place), Math.max(high, place)];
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

function drawView() {
  if (!shownView) return;
  const {data, layout} = structuredClone(shownView.figure), axis = $("cut").value;
  $("colours").style.background = `linear-gradient(to right, ${shownView.colours.join(", ")})`;
  $("ticks").replaceChildren(...shownView.ticks.map(tick => element("span", {}, tick)));
  $("caption").replaceChildren(element("b", {}, `${shownView.scale_title}. `), shownView.caption);
  Plotly.react("view", axis ? cut(data, axis, Number($("cut-at").value)) : data, {...layout, uirevision: design.name}, PLOT_OPTIONS);
}

$("cut").onchange = $("cut-at").oninput = drawView;
