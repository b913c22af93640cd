// Studies of the design: their forms, their progress and their findings.
import {reviseWith} from "./document.js";
import {button, formBox, h, labelled, select} from "./dom.js";
import {stamp, stamped, warnings} from "./figures.js";
import {plotted} from "./plots.js";
import {amountOf} from "./schema.js";
import {address, newKey, startJob} from "./server.js";
import {change, present, state} from "./state.js";
import {entriesOf, keyOf, leavesOf, valueAt} from "./tables.js";

const KINDS = {
  sweep: "Sweep",
  compare: "Materials",
  curve: "Load curve",
  tolerance: "Tolerances",
  failures: "Failures",
  timeline: "Timeline",
  report: "Report",
  sheet: "Sheet",
};
const PURPOSES = {
  sweep: "Solve the design for a range of one value.",
  compare: "Solve it with its parts in each material of the library.",
  curve: "Load it step by step, up to touchdown.",
  tolerance: "Scatter it within its tolerances, or within the usual ones if it has none.",
  failures: "Block each restrictor, lose each supply, and heat and chill the oil.",
  timeline: "Follow the machine in time.",
  report: "Write the full report of the design.",
  sheet: "Write two pages and a workbook for the workshop.",
};
const FILE_WORDS = {"report.html": "Open the report", "sheet.html": "Open the sheet"};
const form = {kind: "sweep", key: "", values: "", part: "", direction: "", samples: "64", start: "cold", duration: "30 min"};

function fill(values) {
  Object.assign(form, values);
  change();
}

/** From half of a value to one and a half times. */
function rangeAbout(value) {
  const amount = amountOf(value);
  if (!amount?.number) return String(value);
  const {number, unit} = amount;
  if (!unit && Number.isInteger(number)) return [number - 1, number, number + 1].join(", ");
  return `${[0.5, 1.5].map(share => `${Number((share * number).toPrecision(6))} ${unit}`.trim()).join(":")}:11`;
}

/** The keys that can be swept, with their values. A value that all bearings have can be swept in all at once. */
function sweepable() {
  const {tables} = present();
  const isOfTheDesign = ([path]) => !["requirements", "conditions", "tolerances", "title", "version"].includes(path[0]);
  const leaves = [...leavesOf(tables)].filter(isOfTheDesign).filter(([, value]) => amountOf(value));
  const bearings = entriesOf(tables.bearings);
  const isInAll = path => bearings.every(([, own]) => valueAt(own, path.slice(2)) !== undefined);
  const shared = leaves.filter(([path]) => bearings.length > 1 && path[0] === "bearings" && path[1] === bearings[0][0] && isInAll(path));
  return new Map([...shared.map(([path, value]) => [path.with(1, "*"), value]), ...leaves].map(([path, value]) => [keyOf(path), value]));
}

export function offerSweep(path) {
  fill({kind: "sweep", key: keyOf(path), values: rangeAbout(valueAt(present().tables, path))});
  change({tab: "studies"});
}

/** What the server is asked, from the form. */
function asked(kind) {
  return {
    sweep: {key: form.key, values: form.values},
    compare: {materials: Object.keys(state.catalogue.materials).join(","), part: form.part},
    curve: {direction: form.direction.trim()},
    tolerance: {samples: /^\d+$/.test(form.samples.trim()) ? Number(form.samples) : form.samples},
    timeline: present().tables.timeline ? {} : {start: form.start, duration: form.duration},
  }[kind] ?? {};
}

async function run(kind) {
  const own = state.document;
  const {number: revision, tables} = present();
  const job = startJob("study", {name: own.name, tables, kind, asked: asked(kind)}, "studies");
  const study = {key: newKey(), kind, revision, tables, job, isOpen: true};
  if (state.studies.some(each => !each.found)) job.progress = "Waiting for the study before it";
  for (const each of state.studies) each.isOpen &&= !each.found;
  change({studies: [study, ...state.studies], tab: "studies"});
  study.found = await job.reply;
  if (study.found.done) own.studied.unshift({key: study.key, kind, revision, tables, found: {...study.found, sections: []}});
  change();
}

export function compareMaterials() {
  fill({kind: "compare", part: ""});
  run("compare");
}

function sweepForm() {
  const keys = sweepable();
  if (!keys.has(form.key) && valueAt(present().tables, form.key.split(".")) === undefined) {
    form.key = [...keys.keys()].find(key => key.endsWith("supply_pressure")) ?? [...keys.keys()][0] ?? "";
    form.values = rangeAbout(keys.get(form.key) ?? "");
  }
  const choices = [...new Set([...keys.keys(), form.key])].map(key => [key, key]);
  return [
    labelled("Field", select(choices, form.key, key => fill({key, values: rangeAbout(keys.get(key) ?? "")}))),
    labelled("Values, as first:last:count or a, b, c", formBox(form, "values", {size: 30})),
  ];
}

function controlsOf(kind) {
  const {tables} = present();
  const parts = entriesOf(tables.parts).map(([name]) => [name, name]);
  const starts = [["cold", "from cold"], ["steady", "from the steady state"], ["seated", "seated, with no pressure"]];
  if (!parts.some(([name]) => name === form.part)) form.part = "";
  if (kind === "sweep") return sweepForm();
  if (kind === "compare") return labelled("Part", select([["", "all"], ...parts], form.part, part => fill({part})));
  if (kind === "curve") return labelled("Toward, such as -y or 45 deg", formBox(form, "direction", {placeholder: "as its load"}));
  if (kind === "tolerance") return labelled("Samples", formBox(form, "samples", {size: 6}));
  return kind === "timeline" && !tables.timeline && [
    labelled("Start", select(starts, form.start, start => fill({start}))),
    labelled("Duration", formBox(form, "duration", {size: 10})),
  ];
}

function tableOf({header, rows, text_columns: words}) {
  const cell = tag => (text, place) => h(tag, {class: `${place < words ? "words" : ""} ${text.startsWith("FAIL") ? "fails" : ""}`}, text);
  const row = cells => h("tr", {}, cells.length > 1 ? cells.map(cell("td")) : h("th", {class: "words", colspan: header.length}, cells[0]));
  return h("div", {class: "scroll long"}, h("table", {}, h("thead", {}, h("tr", {}, header.map(cell("th")))), h("tbody", {}, rows.map(row))));
}

function blockOf({table, plot, text}) {
  if (!plot) return table ? tableOf(table) : h("p", {}, text);
  const draw = plotted([plot], () => structuredClone(plot.figure));
  return h("div", {class: "half"}, h("h3", {class: "plot-title"}, plot.title), h("div", {class: "plot", draw}));
}

export function progress(job, cancel) {
  return h("span", {class: "progress"}, h("progress", {value: job.share ?? undefined, key: typeof job.share}), h("span", {}, job.progress), button("Cancel", cancel));
}

function findings(study) {
  const {found, tables} = study;
  if (found.isCancelled) return h("p", {class: "verdict warning"}, "Cancelled.");
  const link = path => h("a", {href: address(`results/${path}`), target: "_blank", rel: "noopener"}, FILE_WORDS[path.split("/").at(-1)] ?? path.split("/").at(-1));
  const choices = (found.choices ?? []).map(({words, values}) => [values, words]);
  return [
    h("p", {class: `verdict ${found.level ?? "bad"}`}, found.verdict ?? found.error),
    (found.advice ?? []).map(words => h("p", {class: "advice"}, words)),
    h("div", {class: "tools"}, (found.files ?? []).map(link),
      choices.length > 0 && select([[null, "Take a point as the design…"], ...choices], null, values => reviseWith(tables, values), {"aria-label": "Take a point"})),
  ];
}

function studyCard(study) {
  const {job, found, isOpen} = study;
  const {command, sections = []} = found?.sections ? found : job;
  const fold = () => {
    study.isOpen = !isOpen;
    change();
  };
  const section = ({title, blocks}) => h("div", {key: title}, title && h("h3", {}, title), h("div", {class: "blocks"}, blocks.map(blockOf)));
  return h("article", {key: study.key, class: "study", "data-kind": study.kind, "aria-busy": String(!found)},
    h("div", {class: "heading"},
      button(KINDS[study.kind], fold, {class: "fold", "aria-expanded": String(isOpen)}), stamp(study), !found && progress(job, job.cancel)),
    isOpen && h("div", stamped(study),
      found && findings(study),
      command && !found?.is_bad_input && h("p", {class: "command"}, h("small", {}, "To repeat it, in the page's folder:"), h("code", {}, command)),
      sections.map(section),
      found && warnings(found)));
}

export function studies() {
  const kindButton = ([kind, words]) => button(words, () => fill({kind}), {"aria-pressed": String(kind === form.kind)});
  return [
    h("div", {class: "tools"}, Object.entries(KINDS).map(kindButton)),
    h("div", {class: "tools study-form", key: form.kind},
      h("p", {}, PURPOSES[form.kind]), controlsOf(form.kind), button("Run", () => run(form.kind), {class: "main"})),
    state.studies.map(studyCard),
  ];
}
