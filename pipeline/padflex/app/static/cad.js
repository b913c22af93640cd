// Bringing a STEP file, and clicking its faces.
"use strict";
const ROLE_COLOURS = {film: "#f0a030", support: "#2468c0", load: "#d23c2c"};
let drawing = null;

function toggle(face) {
  if (face >= drawing.faces.length) return;
  const role = document.querySelector("[name=role]:checked").value;
  drawing.roles[face] = drawing.roles[face] === role ? "" : role;
  $("faces").children[face].className = drawing.roles[face];
  // plotly reports a click from within its own drawing, which must end first.
  setTimeout(() => Plotly.restyle("drawn", {color: ROLE_COLOURS[drawing.roles[face]] ?? "#b8bec6"}, [face]));
}

async function showDrawing(file) {
  $("cad-status").textContent = "Meshing…";
  const reply = await ask("faces", {file});
  $("cad-status").textContent = reply.error ?? "";
  if (!reply.faces) return;
  drawing = {file, faces: reply.faces, roles: reply.faces.map(() => ""), hovered: null};
  $("faces").replaceChildren(...reply.faces.map((words, face) => element("button", {onclick: () => toggle(face)}, words)));
  const plot = await Plotly.newPlot("drawn", reply.figure.data, {...reply.figure.layout, uirevision: file}, PLOT_OPTIONS);
  plot.on("plotly_hover", event => drawing.hovered = event.points[0].curveNumber);
  plot.on("plotly_unhover", () => drawing.hovered = null);
}

// A press that ends where it began is a click, and any other turns the part.
let pressed = null;
$("drawn").onpointerdown = event => pressed = {x: event.clientX, y: event.clientY, face: drawing?.hovered ?? null};
$("drawn").onpointerup = event => {
  const face = pressed?.face ?? drawing?.hovered ?? null;
  if (pressed && face !== null && Math.hypot(event.clientX - pressed.x, event.clientY - pressed.y) < 4) toggle(face);
};

$("bring").onclick = async () => {
  if (!design.tables) return say("Open a case first: the part is placed on its bearing.");
  const {drawings} = await ask("files");
  $("drawing").replaceChildren(element("option"), ...drawings.map(name => element("option", {value: name}, name)));
  const [name, part] = Object.entries(design.tables.parts ?? {})[0] ?? ["part", {}];
  $("part").value = name;
  $("faced").replaceChildren("facing ", ...Object.keys(design.tables.bearings).map((bearing, place) => {
    const checked = part.bearings?.includes(bearing) ?? !place;
    return element("label", {}, element("input", {type: "checkbox", value: bearing, checked}), bearing);
  }));
  $("cad").showModal();
};
$("close").onclick = () => $("cad").close();
$("drawing").onchange = () => $("drawing").value && showDrawing($("drawing").value);
$("upload").onchange = async () => {
  const [file] = $("upload").files;
  const reply = await ask("upload", file, {name: file.name});
  if (reply.error) $("cad-status").textContent = reply.error;
  else await showDrawing(file.name);
};
$("use").onclick = async () => {
  if (!drawing) return;
  const clicks = {file: drawing.file, part: $("part").value, side: $("side").value};
  clicks.bearings = [...$("faced").querySelectorAll(":checked")].map(box => box.value);
  for (const role in ROLE_COLOURS) clicks[role] = drawing.roles.flatMap((own, face) => own === role ? [face] : []);
  $("cad-status").textContent = "Placing the part…";
  const reply = await ask("part", {name: design.name, tables: design.tables, clicks});
  $("cad-status").textContent = reply.error ?? "";
  if (!reply.tables) return;
  design.tables = reply.tables;
  $("cad").close();
  await listFields();
  changed();
};
