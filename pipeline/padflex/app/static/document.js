// The tab's one document: a design with its revisions and its pins, its file, and its draft.
//
//   key        names its draft
//   name       of its file
//   text       the file as it was opened or saved, for its comments
//   saved      the `name` and the `tables` that are on disk, or null
//   history    the revisions that undo and redo pass through, and `at`, the place of the present one
//   latest     the highest number that a revision has had
//   pins       designs that are kept for comparison: each has a `name`, a `revision`, its `tables` and its `answer`
//   studied    the studies that have ended, without their plots and tables, which their reports have
import {ask, newKey, startJob} from "./server.js";
import {change, isPresent, lastingNotice, present, say, state} from "./state.js";

const MOST_REVISIONS = 100;
const DRAFT_DELAY = 200;  // ms

function isSame(one, other) {
  if (typeof one !== "object" || typeof other !== "object") return one === other;
  const keys = Object.keys(one);
  return Array.isArray(one) === Array.isArray(other) && keys.length === Object.keys(other).length
    && keys.every(key => Object.hasOwn(other, key) && isSame(one[key], other[key]));
}

export function isSaved() {
  const {saved, name} = state.document;
  return saved?.name === name && isSame(saved.tables, present().tables);
}

/** Make these tables the design. Edits of one `gesture`, such as a slider's drag, are undone as one. */
export function revise(tables, gesture) {
  const own = state.document;
  if (isSame(tables, present().tables)) return change();
  const before = own.history.slice(0, own.at + (gesture && present().gesture === gesture ? 0 : 1));
  own.history = [...before, {number: ++own.latest, tables, gesture}].slice(-MOST_REVISIONS);
  own.at = own.history.length - 1;
  change({notice: lastingNotice()});
}

/** Revise the design by a function that changes a copy of its tables. That may give a notice. */
export function edit(changeTables, gesture) {
  const tables = structuredClone(present().tables);
  const words = changeTables(tables);
  revise(tables, gesture);
  if (words) say(words);
}

export function canStep(way) {
  return Boolean(state.document?.history[state.document.at + way]);
}

/** Undo with -1, and redo with 1. */
export function step(way) {
  if (!canStep(way)) return;
  state.document.at += way;
  change({notice: null});
}

/** Revise the design to some tables with values by their dotted keys, unless it is edited in the meantime. */
export async function reviseWith(tables, values) {
  const from = present();
  const reply = await ask("with_values", {name: state.document.name, tables, values});
  if (reply.error) say(reply.error, true);
  else if (present() === from) revise(reply.tables);
}

export function pin(name) {
  const {number, tables} = present();
  const {pins} = state.document;
  const answer = isPresent(state.answer) && !state.answer.preview ? state.answer : null;
  pins.push({key: newKey(), name: name.trim() || `Design ${number}`, revision: number, tables, answer});
  change();
}

export function unpin(pinned) {
  state.document.pins = state.document.pins.filter(each => each !== pinned);
  change();
}

/** Make a pinned design the present one. It has its own number again, so that its pin is no longer dimmed. */
export function returnTo(pinned) {
  const before = present();
  revise(pinned.tables);
  if (present() !== before) present().number = pinned.revision;
}

// Opening

function needsDraft() {
  return !isSaved() || state.document.pins.length > 0;
}

function take(own) {
  const left = state.document && needsDraft() ? state.document.name : "";
  if (state.document) sendDraft();
  for (const job of [state.solving, ...state.studies.map(study => study.job)]) job?.cancel();
  change({document: own, answer: null, figures: null, picture: null, advice: null, cancelled: null, studies: [...own.studied]});
  change({dialog: null, isTyping: false});
  say(left && `Your work on ${left} is kept under Drafts.`);
}

/** Begin with a case that the server has opened or made. */
export function begin({name, text, tables, is_saved, notes}) {
  const saved = is_saved ? {name, tables} : null;
  take({key: newKey(), name, text, saved, history: [{number: 1, tables}], at: 0, latest: 1, pins: [], studied: []});
  if (notes) say(notes.join(" "));
}

/** Go on with a draft. Its file may have been saved or changed since the draft was last kept. */
export async function resume(draft) {
  const file = await ask("open", {name: draft.name});
  take(draft);
  const wasSaved = isSaved();
  if (file.error) {
    if (draft.saved?.name === draft.name && !file.isCutOff) draft.saved = null;
  } else if (wasSaved || draft.history.some(each => isSame(each.tables, file.tables))) {
    Object.assign(draft, {text: file.text, saved: {name: file.name, tables: file.tables}});
    if (wasSaved && !isSaved()) {
      revise(file.tables);
      say(`${file.name} has changed on disk, and is shown as it is now.`);
    }
  } else if (draft.saved?.name === draft.name && file.text !== draft.text) {
    draft.saved = null;
    say(`${file.name} has changed on disk since this draft was made. Save the draft under another name.`, true);
  }
  change();
}

// Saving

/** The reason not to save a revision, if any. Some faults show only once its parts are meshed. */
async function faultOf(name, revision) {
  const {answer} = state;
  if (answer?.revision === revision.number && (answer.rows || answer.faults)) return answer.is_bad_input && answer.error;
  return (await startJob("check", {name, tables: revision.tables}, "saving").reply).error;
}

let isAskedAgain = false;

/** Save the revision that is the present one now. It alone is then marked as saved. */
export async function save() {
  isAskedAgain = state.isSaving;
  if (state.isSaving || !state.document) return;
  const own = state.document;
  const {name, text} = own;
  const revision = present();
  change({isSaving: true, notice: null});
  const fault = await faultOf(name, revision);
  const reply = fault ? {error: fault} : await ask("save", {name, text, tables: revision.tables});
  if (reply.error) say(`Not saved. ${reply.error}`, true);
  else Object.assign(own, {text: reply.text, saved: {name, tables: revision.tables}});
  change({isSaving: false});
  if (isAskedAgain && !reply.error && state.document === own && !isSaved()) await save();
}

// The draft is kept in the tab, for a reload; and in the folder, for when the tab or the server has ended.

let keptInTab = "";
let keptInFolder = "";
let timer = null;
let sending = Promise.resolve();

function sendDraft() {
  clearTimeout(timer);
  timer = null;
  const request = {key: state.document.key, draft: needsDraft() ? structuredClone(state.document) : null};
  keptInFolder = JSON.stringify(state.document);
  sending = sending.then(async () => {
    const reply = await ask("draft", request);
    if (reply.isCutOff) keptInFolder = "";
    else if (reply.error) say(`The draft cannot be kept, so save soon. ${reply.error}`, true);
  });
}

export function keepDraft() {
  if (!state.document) return;
  const text = JSON.stringify(state.document);
  if (text !== keptInFolder && !state.isCutOff) timer ??= setTimeout(sendDraft, DRAFT_DELAY);
  if (text === keptInTab) return;
  try {
    sessionStorage.draft = keptInTab = text;
  } catch {  // it is too large, and the folder's draft serves
    sessionStorage.draft = JSON.stringify({key: state.document.key});
  }
}

/** Whether closing the tab now would lose work. */
export function isOnlyInTab() {
  return Boolean(state.document) && needsDraft() && JSON.stringify(state.document) !== keptInFolder;
}

/** The draft that a tab starts with: one that another tab has handed over in the address, or else its own. */
export async function draftOfTab() {
  const handed = decodeURIComponent(location.hash.slice(1));
  history.replaceState(null, "", location.pathname + location.search);
  try {
    const draft = JSON.parse(handed || sessionStorage.draft);
    return draft.history ? draft : (await ask("open", {draft: draft.key})).draft;
  } catch {
    return null;
  }
}

/** Go to the address of a server that was started anew, with the present design and its pins. */
export function handOver(to) {
  if (!/^http:\/\/127\.0\.0\.1:\d+\/\?token=[\w-]+$/.test(to)) return say("That is no address that padflex prints.", true);
  const draft = state.document && {...state.document, history: [present()], at: 0};
  keptInFolder = JSON.stringify(state.document);
  location.assign(draft ? `${to}#${encodeURIComponent(JSON.stringify(draft))}` : to);
}
