// Starting a design: from a brief, an example, a file, a STEP assembly or a draft.
import {begin, resume} from "./document.js";
import {button, dialog, formBox, h, labelled, select} from "./dom.js";
import {dialogJob, drawingChoice} from "./drawings.js";
import {shapesOf, valueOf} from "./schema.js";
import {ask} from "./server.js";
import {change, state} from "./state.js";
import {progress} from "./studies.js";

const WAYS = {brief: "A brief", example: "An example", file: "A file", assembly: "A STEP assembly", drafts: "Drafts"};
const own = {way: "brief", kind: "pad", brief: {}, cases: [], drawings: [], drafts: [], file: "", solids: null, job: null, faults: []};

function fill(values) {
  Object.assign(own, values);
  change();
}

async function open(which) {
  const ticket = own.opening = {};
  const reply = await ask("open", which);
  if (own.opening !== ticket) return;
  if (reply.error) fill({error: reply.error});
  else if (reply.draft) await resume(reply.draft);
  else begin(reply);
}

async function make(task, content, words) {
  const reply = await dialogJob(own, task, content, words);
  if (reply) begin(reply);
}

function brief() {
  const fields = Object.entries(state.catalogue.briefs[own.kind]);
  const design = () => {
    const values = fields.map(([key, schema]) => [key, valueOf(own.brief[key] ?? "", shapesOf(schema))]);
    make("brief", {kind: own.kind, brief: Object.fromEntries(values)}, "Seeking a design");
  };
  const field = ([key, schema]) => h("div", {key},
    labelled(schema.title, formBox(own.brief, key, {name: key, placeholder: schema["x-unit"], list: schema.examples && `brief-${key}`})),
    schema.examples && h("datalist", {id: `brief-${key}`}, schema.examples.map(value => h("option", {value}))),
    h("small", {}, schema.description),
    own.faults.filter(fault => fault.key === key).map(fault => h("p", {class: "fault"}, fault.text)));
  const kindButton = kind => button(kind, () => fill({kind}), {"aria-pressed": String(kind === own.kind)});
  return [
    h("div", {class: "tools"}, Object.keys(state.catalogue.briefs).map(kindButton), h("small", {}, "Only the load is needed.")),
    h("div", {class: "brief"}, fields.map(field)),
    h("div", {class: "tools"}, button("Design it", design, {class: "main"})),
  ];
}

function listed(rows, none) {
  return rows.length ? h("ul", {class: "listed"}, rows.map(row => h("li", {}, row))) : h("p", {}, none);
}

function example() {
  return listed(Object.entries(state.catalogue.examples).map(([name, title]) => [button(name, () => open({example: name})), h("small", {}, title)]));
}

function file() {
  return listed(own.cases.map(name => button(name, () => open({name}))), "The page's folder has no case file.");
}

function drafts() {
  const discard = async key => {
    await ask("draft", {key, draft: null});
    fill(await ask("files"));
  };
  const row = ({key, name, when}) => [button(name, () => open({draft: key})), h("small", {}, when), button("Discard", () => discard(key), {class: "small"})];
  return listed(own.drafts.filter(draft => draft.key !== state.document?.key).map(row), "No other work is unsaved.");
}

function assembly() {
  const choose = async name => {
    own.job?.cancel();
    fill({file: name, solids: null, job: null, error: ""});
    const solids = name && await dialogJob(own, "solids", {file: name}, "Listing its solids");
    if (solids) fill({solids});
  };
  const {solids} = own;
  const parts = solids?.parts.map(({name, solids: names}, place) => [place, names.length > 1 ? `${name} (${names.join(", ")})` : name]);
  const noGap = "No two of its solids have a gap between them. For a single part, start from a brief or an example, and add the part there.";
  return [
    h("p", {}, "Each gap between the moving part and another becomes a bearing. So draw the films with their clearance."),
    drawingChoice(own, choose),
    solids && (solids.rotor === null ? h("p", {class: "fault"}, noGap) : h("div", {class: "tools"},
      labelled("The part that moves", select(parts, solids.rotor, rotor => fill({solids: {...solids, rotor}}))),
      button("Make a case of it", () => make("assembly", {file: own.file, rotor: solids.rotor}, "Reading its faces"), {class: "main"}))),
  ];
}

function close() {
  own.job?.cancel();
  own.opening = null;
  change({dialog: null});
}

function startDialog() {
  const wayButton = ([way, words]) => button(words, () => fill({way, error: ""}), {role: "tab", "aria-selected": String(way === own.way)});
  return dialog("Start from", close,
    h("nav", {role: "tablist"}, Object.entries(WAYS).map(wayButton)),
    h("div", {key: own.way, class: "way"}, {brief, example, file, assembly, drafts}[own.way]()),
    h("div", {class: "outcome", role: "status"}, own.job ? progress(own.job, own.job.cancel) : h("p", {class: "fault"}, own.error)));
}

export async function openStartDialog(error = "") {
  fill({error, faults: []});
  change({dialog: startDialog});
  fill(await ask("files"));
}
