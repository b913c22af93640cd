// What a solve has found: the verdict, what to change, the figures, and the pinned designs beside them.
import {pin, returnTo, reviseWith, unpin} from "./document.js";
import {button, formBox, h} from "./dom.js";
import {solveAgain} from "./solving.js";
import {change, freshness, isPresent, present, state} from "./state.js";
import {compareMaterials} from "./studies.js";

const pinning = {name: ""};

/** The properties of an element that shows a result. */
export function stamped(found, className = "") {
  return {class: `${className} ${freshness(found)}`, "data-revision": found.revision};
}

export function stamp(found) {
  return h("small", {class: "stamp"}, `revision ${found.revision}`);
}

export function warnings(found) {
  return found.warnings?.length > 0 && h("ul", {class: "warnings"}, found.warnings.map(words => h("li", {}, words)));
}

function advice() {
  const {answer, advice: found} = state;
  if (!isPresent(answer) || !answer.fails) return null;
  if (!isPresent(found)) return state.cancelled === null && h("p", {class: "advice"}, "Seeking what to change…");
  const offer = ({words, values}) => button(words, () => reviseWith(present().tables, values), {disabled: state.isTyping});
  const lines = (found.advice ?? []).map(({goal, changes, inputs}) => changes.length
    ? h("p", {}, `To ${goal}: `, changes.map(offer))
    : h("p", {}, `No input alone was found to ${goal}. It moves most with ${inputs.join(", ")}.`));
  return h("div", {id: "advice", ...stamped(found, "advice")}, lines.length ? lines : found.error ?? "No input was found that helps.");
}

export function verdict() {
  const {answer, cancelled} = state;
  const again = (cancelled !== null || (isPresent(answer) && !answer.rows && !answer.faults?.length)) && button("Solve again", solveAgain);
  if (!answer) return h("p", {id: "verdict", class: "verdict"}, cancelled === null ? "Solving…" : "Cancelled. ", again);
  const checking = answer.preview && (cancelled === null ? " Checking the mesh's error…" : " The mesh's error is not checked.");
  return [
    h("p", {id: "verdict", ...stamped(answer, `verdict ${answer.level ?? "bad"}`)}, stamp(answer), answer.verdict ?? answer.error, checking),
    again && h("p", {class: "again"}, cancelled !== null && "Cancelled. ", again),
    advice(),
  ];
}

function cards(found) {
  const card = ({label, value, note, passed}) => h("div", {class: `card ${{true: "good", false: "bad"}[passed] ?? ""}`},
    h("span", {}, label), h("b", {}, value), h("small", {}, note));
  return h("div", {class: "cards"}, found.cards.map(card));
}

/** The rows of several designs as one list, each after the row that it follows in its own. */
function allRows(answers) {
  const identity = row => row.path || row.label;
  const rows = [];
  for (const answer of answers) {
    let place = 0;
    for (const row of answer.rows ?? []) {
      const known = rows.findIndex(each => identity(each) === identity(row));
      if (known < 0) rows.splice(place, 0, row);
      place = known < 0 ? place + 1 : known + 1;
    }
  }
  return rows;
}

/** `cellsOf` gives the cells of a figure's row. */
function figureRows(rows, columns, cellsOf) {
  return rows.map(row => row.path
    ? h("tr", {"data-path": row.path}, h("td", {class: "words"}, row.label), h("td", {class: "words"}, row.unit), cellsOf(row))
    : h("tr", {}, h("th", {class: "words", colspan: columns + 2}, row.label)));
}

export function figures() {
  const found = state.figures;
  return found && h("div", {id: "figures", ...stamped(found)},
    stamp(found), cards(found), warnings(found),
    h("table", {}, h("tbody", {}, figureRows(found.rows, 1, row => h("td", {"data-number": row.number ?? false}, row.text)))));
}

function changeFrom(row, own) {
  if (!row?.number || own.number === null || own.unit.startsWith("°")) return null;
  const change = 100 * (own.number / row.number - 1);
  return Math.abs(change) >= 0.05 && h("small", {}, ` ${change > 0 ? "+" : ""}${change.toFixed(1)} %`);
}

function pinHeading(pinned) {
  const rename = event => {
    pinned.name = event.target.value;
    change();
  };
  return h("th", {key: pinned.key, ...stamped(pinned, "pin")},
    h("input", {value: pinned.name, oninput: rename, "aria-label": "Name of the pinned design"}), stamp(pinned),
    button("Return", () => returnTo(pinned), {class: "small", title: "Make it the present design"}),
    button("Unpin", () => unpin(pinned), {class: "small"}));
}

function briefVerdict(answer) {
  if (!answer) return h("td", {}, "not solved yet");
  const words = answer.error ? "no result" : answer.verdict.match(/UNSTABLE|SEIZES|PASS|FAIL/)?.[0] ?? "solved";
  const count = answer.warnings?.length ?? 0;
  return h("td", {title: answer.verdict ?? answer.error, ...stamped(answer, answer.level ?? "bad")}, words, count > 0 && h("small", {}, ` ${count} warning${count > 1 ? "s" : ""}`));
}

function comparison() {
  const now = state.figures;
  const {pins} = state.document;
  const answers = [now, ...pins.map(pinned => pinned.answer)];
  const rowOf = (answer, path) => answer?.rows?.find(row => row.path === path);
  const cellsOf = ({path}) => answers.map((answer, place) => {
    const own = rowOf(answer, path);
    const against = own && place > 0 && isPresent(now) && changeFrom(rowOf(now, path), own);
    return h("td", answer ? stamped(answer, place ? "pin" : "") : {}, own?.text ?? "-", against);
  });
  return h("div", {class: "scroll"}, h("table", {id: "comparison"},
    h("thead", {}, h("tr", {}, h("th"), h("th"), h("th", now ? stamped(now) : {}, "Now", now && stamp(now)), pins.map(pinHeading))),
    h("tbody", {},
      h("tr", {}, h("td", {class: "words"}, "Verdict"), h("td"), answers.map(briefVerdict)),
      figureRows(allRows(answers.filter(Boolean)), answers.length, cellsOf))));
}

export function designs() {
  const pinIt = () => {
    pin(pinning.name);
    pinning.name = "";
  };
  return [
    h("div", {class: "tools"},
      formBox(pinning, "name", {placeholder: `Design ${present().number}`, "aria-label": "Name for the pin"}),
      button("Pin this design", pinIt),
      button("Compare all materials", compareMaterials)),
    comparison(),
    h("small", {}, "A percentage is a pinned design's figure against the present one."),
  ];
}
