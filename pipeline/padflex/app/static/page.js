// The whole page, as its state gives it.
import {box, help} from "./controls.js";
import {begin, canStep, draftOfTab, handOver, isOnlyInTab, isSaved, keepDraft, resume, save, step} from "./document.js";
import {button, fill, h} from "./dom.js";
import {fields, forgetFolds} from "./fields.js";
import {designs, figures, verdict} from "./figures.js";
import {releasePlots} from "./plots.js";
import {ask} from "./server.js";
import {cancel, keepSolving} from "./solving.js";
import {openStartDialog} from "./start.js";
import {change, lastingNotice, present, say, state, watch} from "./state.js";
import {progress, studies} from "./studies.js";
import {stage} from "./view.js";

const TABS = {inputs: "Inputs", machine: "Machine", designs: "Designs", studies: "Studies"};
const RETRY_DELAY = 2000;  // ms

function header() {
  const own = state.document;
  const rename = text => {
    if (text.trim()) own.name = text.trim().replace(/(\.toml)?$/i, suffix => suffix || ".toml");
  };
  const keeping = state.isSaving ? "Saving…" : own && isSaved() && !state.isTyping ? "Saved" : "Not saved";
  return h("header", {id: "top"},
    h("b", {}, "padflex"),
    button("Start…", () => openStartDialog()),
    own && [
      box(own.name, rename, {id: "name", "aria-label": "File name"}),
      button("Save", save),
      button("Undo", () => step(-1), {disabled: !canStep(-1)}),
      button("Redo", () => step(1), {disabled: !canStep(1)}),
      h("span", {id: "status"},
        h("span", {id: "keeping"}, keeping),
        h("span", {id: "revision", "data-revision": present().number}, `revision ${present().number}`),
        state.solving && progress(state.solving, cancel)),
    ]);
}

function cutOff() {
  const go = event => event.key === "Enter" && handOver(event.target.value.trim());
  return h("div", {id: "cut-off", role: "alert"},
    "padflex has stopped, or was started anew. Your design is kept. Start it, and paste the address that it prints here:",
    h("input", {onkeydown: go, oninput: event => /token=[\w-]{32}$/.test(event.target.value.trim()) && handOver(event.target.value.trim()), "aria-label": "New address"}));
}

function workbench() {
  const {tab} = state;
  const counts = {designs: state.document.pins.length, studies: state.studies.length};
  const tabButton = ([name, words]) => button([words, counts[name] > 0 && ` (${counts[name]})`], () => change({tab: name, notice: lastingNotice()}),
    {role: "tab", id: `tab-${name}`, "aria-selected": String(name === tab)});
  const content = {designs, studies}[tab]?.() ?? [stage(), figures()];
  return h("main", {key: state.document.key, class: `shows-${tab}`},
    h("div", {id: "fields"}, fields()),
    h("div", {id: "summary"}, verdict()),
    h("nav", {role: "tablist"}, Object.entries(TABS).map(tabButton)),
    h("div", {id: "work", key: tab in counts ? tab : "machine"}, content),
    help());
}

function notice() {
  const {words, isFault} = state.notice;
  return h("p", {id: "notice", role: "status", class: isFault ? "bad" : ""}, h("span", {}, words), button("Close", () => say("")));
}

let drawnDocument = null;

function draw() {
  if (state.document !== drawnDocument) forgetFolds();
  drawnDocument = state.document;
  document.title = state.document ? `${state.document.name} - padflex` : "padflex";
  const parts = [header(), state.isCutOff && cutOff(), state.document && workbench(), state.notice && notice(), state.dialog?.()];
  fill(document.getElementById("page"), h("", {}, parts).children);
  document.getElementById("page").ariaBusy = String(Boolean(state.solving || state.isSaving));
  releasePlots();
}

function onKey(event) {
  const key = event.key.toLowerCase();
  if (!(event.ctrlKey || event.metaKey) || state.dialog || !state.document) return;
  const hasOwnUndo = event.target.isBeingTyped || (event.target.matches("input") && !event.target.closest("#fields"));
  if (key === "s") {
    document.activeElement.blur();
    save();
  } else if ((key === "z" || key === "y") && !hasOwnUndo) step(key === "y" || event.shiftKey ? 1 : -1);
  else return;
  event.preventDefault();
}

async function start() {
  const catalogue = await ask("catalogue");
  if (catalogue.error) return setTimeout(start, RETRY_DELAY);
  change({catalogue});
  const own = await draftOfTab();
  if (own) return resume(own);
  const {draft, first} = await ask("start");
  if (draft) {
    await resume(draft);
    return state.notice ?? say(`This is your draft of ${draft.name}, as you left it. Start… opens something else.`);
  }
  const file = first ? await ask("open", {name: first}) : {};
  return file.tables ? begin(file) : openStartDialog(file.error);
}

[keepSolving, keepDraft, draw].forEach(watch);
addEventListener("keydown", onKey);
addEventListener("beforeunload", event => {
  if ((state.isCutOff && isOnlyInTab()) || state.studies.some(study => !study.found)) event.preventDefault();
});
setInterval(() => state.isCutOff && ask("files"), RETRY_DELAY);
start();
