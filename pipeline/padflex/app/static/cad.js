// Making a part of a STEP file, by clicking its faces.
import {revise} from "./document.js";
import {button, checkbox, dialog, formBox, h, labelled, select} from "./dom.js";
import {dialogJob, drawingChoice} from "./drawings.js";
import {plotted} from "./plots.js";
import {ask} from "./server.js";
import {change, present, say, state} from "./state.js";
import {progress} from "./studies.js";
import {entriesOf, faultOfName, freeName} from "./tables.js";

const ROLE_COLOURS = {film: "#f0a030", support: "#2468c0", load: "#d23c2c"};
const CLICK_REACH = 4;  // pixels; a press that moves further turns the part

let own = null;  // the dialog's state

function fill(values) {
  Object.assign(own, values);
  change();
}

async function showFaces() {
  const {file, solids, replaces} = own;
  fill({drawing: null});
  const drawing = await dialogJob(own, "faces", {file, solids, tables: present().tables, part: replaces}, "Meshing it");
  if (drawing) fill({drawing, roles: drawing.roles});
}

async function chooseFile(file) {
  own.job?.cancel();
  fill({file, drawing: null, listed: [], job: null, error: ""});
  const listing = file && await dialogJob(own, "solids", {file}, "Listing its solids");
  if (!listing) return;
  const part = present().tables.parts?.[own.replaces];
  const listed = listing.parts.length > 1 ? listing.parts : [];
  fill({listed, solids: part?.geometry === file ? [part.solids ?? []].flat() : listed[0]?.solids ?? []});
  await showFaces();
}

/** With no name, it is a new part. Else it takes that part's bearings, and its side where a solve has shown that. */
function chooseTarget(replaces) {
  const {parts, bearings} = present().tables;
  const side = state.figures?.sides[replaces] ?? own.side;
  fill({replaces, side, bearings: replaces ? [parts[replaces].bearings ?? []].flat() : Object.keys(bearings ?? {}).slice(0, 1)});
}

function toggle(face) {
  if (face < own.roles.length) fill({roles: own.roles.with(face, own.roles[face] === own.role ? "" : own.role)});
}

function faces() {
  const {drawing, roles} = own;
  const figure = () => {
    const {data, layout} = structuredClone(drawing.figure);
    roles.forEach((role, face) => data[face].color = ROLE_COLOURS[role] ?? data[face].color);
    return {data, layout: {...layout, uirevision: own.file}};
  };
  const followHover = plot => {
    plot.on("plotly_hover", event => own.hovered = event.points[0].curveNumber);
    plot.on("plotly_unhover", () => own.hovered = null);
  };
  const onpointerdown = event => own.pressed = {x: event.clientX, y: event.clientY, face: own.hovered};
  const onpointerup = event => {
    const face = own.pressed?.face ?? own.hovered ?? null;
    if (own.pressed && face !== null && Math.hypot(event.clientX - own.pressed.x, event.clientY - own.pressed.y) < CLICK_REACH) toggle(face);
  };
  const roleButton = role => button(role, () => fill({role}), {class: role, "aria-pressed": String(role === own.role)});
  return [
    h("div", {class: "tools", id: "roles"}, "A click makes a face:", Object.keys(ROLE_COLOURS).map(roleButton)),
    h("div", {class: "drawing"},
      h("div", {id: "drawn", onpointerdown, onpointerup, draw: plotted([drawing, roles], figure, followHover)}),
      h("div", {id: "faces"}, drawing.faces.map((words, face) => button(words, () => toggle(face), {class: roles[face]})))),
  ];
}

async function use() {
  const {file, solids, replaces, side, bearings, roles} = own;
  const from = present();
  const part = replaces || own.name.trim();
  const fault = !replaces && faultOfName(from.tables.parts, part);
  if (fault) return fill({error: `${fault} To change that part, choose it under "It is".`});
  const clicks = {file, solids, part, side, bearings};
  for (const role in ROLE_COLOURS) clicks[role] = roles.flatMap((each, face) => each === role ? [face] : []);
  const reply = await dialogJob(own, "part", {name: state.document.name, tables: from.tables, clicks}, "Placing it");
  if (!reply || present() !== from) return;
  revise(reply.tables);
  change({dialog: null});
  const placed = clicks.film.length ? `, as the ${side}` : ", where it was";
  say([`"${part}" ${replaces ? "is now made of" : "is added from"} ${file}${placed}.`, ...reply.notes].join(" "));
}

function placing() {
  const {parts, bearings} = present().tables;
  const sideOf = name => state.figures?.sides[name] ? `, the ${state.figures.sides[name]}` : "";
  const targets = [["", "a new part"], ...entriesOf(parts).map(([name]) => [name, `in place of "${name}"${sideOf(name)}`])];
  const face = name => isIn => fill({bearings: [...own.bearings.filter(each => each !== name), ...(isIn ? [name] : [])]});
  return h("div", {class: "tools"},
    labelled("It is", select(targets, own.replaces, chooseTarget)),
    !own.replaces && labelled("Named", formBox(own, "name", {size: 12})),
    labelled("Side", select([["stator", "stator"], ["rotor", "rotor"]], own.side, side => fill({side}))),
    h("span", {}, "It faces ", entriesOf(bearings).map(([name]) => checkbox(name, own.bearings.includes(name), face(name)))),
    button("Use this part", use, {class: "main", disabled: !own.drawing}));
}

function close() {
  own.job?.cancel();
  change({dialog: null});
}

function partDialog() {
  const chooseSolids = solids => {
    fill({solids: JSON.parse(solids)});
    showFaces();
  };
  const chosen = JSON.stringify(own.solids);
  const solids = new Map([[chosen, own.solids.join(", ") || "all"], ...own.listed.map(each => [JSON.stringify(each.solids), each.solids.join(", ")])]);
  return dialog("A part from a STEP file", close,
    drawingChoice(own, chooseFile),
    own.listed.length > 0 && h("div", {class: "tools", key: "solids"}, labelled("Its solids", select([...solids], chosen, chooseSolids))),
    h("div", {key: "faces"}, own.drawing && faces()),
    h("div", {key: "placing"}, placing()),
    h("div", {key: "outcome", class: "outcome", role: "status"}, own.job ? progress(own.job, own.job.cancel) : h("p", {class: "fault"}, own.error)));
}

/** For a new part, or for the faces of one that the design has. */
export async function openPartDialog(part = "") {
  const {tables} = present();
  own = {name: freeName(tables, "parts", "part"), side: "stator", role: "film", file: "", solids: [], listed: [], drawings: []};
  chooseTarget(part);
  change({dialog: partDialog});
  const file = tables.parts?.[part]?.geometry;
  const {drawings = []} = await ask("files");
  fill({drawings: [...new Set([...drawings, ...(file ? [file] : [])])]});
  if (file) await chooseFile(file);
}
