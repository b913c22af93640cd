// The fields, the figures, and the talk with the server.
"use strict";
const token = new URLSearchParams(location.search).get("token");
const design = {name: "", text: "", tables: null, unsaved: false};
let answer = null, pinned = null, shownField = "pressure", working = false, wanted = {solve: false, view: false};

async function ask(task, content = {}, query = {}) {
  const isFile = content instanceof File;
  try {
    const response = await fetch(`/api/${task}?${new URLSearchParams({token, ...query})}`, {
      method: "POST",
      headers: {"Content-Type": isFile ? "application/octet-stream" : "application/json"},
      body: isFile ? content : JSON.stringify(content),
    });
    return await response.json();
  } catch {
    return {error: isFile ? "The file was refused. It may be too large." : "padflex does not answer. Start it again."};
  }
}

function say(words) { $("status").textContent = words; }

// An empty value takes its key out of the case, and with it any table that is left empty.
function put(table, [step, ...rest], value) {
  if (rest.length) {
    if (!Object.hasOwn(table, step)) table[step] = {};
    put(table[step], rest, value);
    if (!Object.keys(table[step]).length) delete table[step];
  } else if (value === "" && !Array.isArray(table)) delete table[step];
  else table[step] = value;
}

function set(field, value) {
  put(design.tables, field.path, value);
  changed();
}

function slider(field, input) {
  const {number} = field, whole = field.type === "whole", size = Math.abs(number);
  const step = whole ? 1 : 10 ** Math.floor(Math.log10(size) - 1.3), steps = value => step * Math.round(value / step);
  const signed = /^(load|force|moment|displacement|centre|position)$/;
  const min = field.path.some(each => signed.test(each)) || number < 0 ? -2 * size : size / 4;
  const made = element("input", {type: "range", min: steps(min), max: steps(2 * size), step, value: number, tabIndex: -1});
  made.oninput = () => {
    input.value = `${Number(Number(made.value).toPrecision(8))} ${field.type === "text" ? field.unit : ""}`.trim();
    input.onchange();
  };
  return made;
}

function controls(field) {
  if (field.type === "material") {
    const buttons = field.choices.map(name => element("button", {ariaPressed: String(name === field.value), onclick: async () => {
      set(field, name);
      await listFields();
    }}, name));
    return [element("span", {className: "choices"}, ...buttons)];
  }
  if (field.type === "choice") {
    const choices = ["", ...field.choices];
    const select = element("select", {}, ...choices.map(each => element("option", {selected: each === field.value}, String(each))));
    select.onchange = () => set(field, choices[select.selectedIndex]);
    return [select];
  }
  const input = element("input", {value: field.value ?? "", placeholder: field.unit, className: field.unit || field.type !== "text" ? "" : "wide"});
  input.onchange = () => {
    const text = input.value.trim(), isNumber = text !== "" && Number.isFinite(Number(text));
    if (isNumber && field.type === "text" && field.unit) input.value = `${text} ${field.unit}`;
    set(field, isNumber && field.type !== "text" ? Number(text) : input.value.trim());
  };
  return field.number ? [input, slider(field, input)] : [input];
}

async function listFields() {
  const reply = await ask("fields", {name: design.name, tables: design.tables});
  if (!reply.fields) return false;
  const groups = new Map(), wasOpen = new Map([...$("fields").children].map(each => [each.dataset.key, each.open]));
  for (const field of reply.fields) {
    const depth = field.path.length === 1 ? 0 : ["bearings", "parts", "loads", "pumps"].includes(field.path[0]) ? 2 : 1;
    const title = field.path.slice(0, depth).join(".");
    if (!groups.has(title)) groups.set(title, {given: [], more: []});
    const label = field.path.slice(depth).join(" ").replaceAll("_", " "), [first, ...others] = controls(field);
    first.ariaLabel = field.path.join(".");
    const row = element("div", {className: "field"}, element("span", {}, label), first, ...others, element("p", {className: "fault"}));
    row.dataset.key = field.path.join(".");
    groups.get(title)[field.value === null && field.type !== "material" ? "more" : "given"].push(row);
  }
  $("fields").replaceChildren(...[...groups].map(([title, {given, more}], place) => {
    const rest = more.length ? [element("details", {}, element("summary", {}, "more"), ...more)] : [];
    const open = wasOpen.get(title) ?? (groups.size < 9 || place < 4);
    const group = element("details", {open}, element("summary", {}, title.replace(".", " ") || "case"), element("p", {className: "fault"}), ...given, ...rest);
    group.dataset.key = title;
    return group;
  }));
  return true;
}

// Each fault goes to the field or the group whose key is nearest to its own.
function showFaults(faults) {
  const places = [...$("fields").querySelectorAll("[data-key]")];
  for (const place of places) {
    place.querySelector(".fault").textContent = "";
    place.querySelector(":scope > input")?.removeAttribute("aria-invalid");
  }
  for (const {key, text} of faults.filter(each => each.key)) {
    const single = key.replace(/\.\d+(?=\.)/g, ""), within = own => [key, single].some(each => `${each}.`.startsWith(`${own}.`));
    const place = places.filter(each => within(each.dataset.key)).sort((a, b) => b.dataset.key.length - a.dataset.key.length)[0];
    if (!place) continue;
    place.querySelector(".fault").textContent = place.dataset.key === key ? text : `${key}: ${text}`;
    place.querySelector(":scope > input")?.setAttribute("aria-invalid", "true");
    for (let group = place.closest("details"); group; group = group.parentElement.closest("details")) group.open = true;
  }
}

function showFigures() {
  if (!answer) return;
  const before = new Map(pinned?.rows.map(row => [row.path, row]));
  const cells = (tag, texts) => element("tr", {}, ...texts.map((text, place) => element(tag, {className: place < 2 ? "words" : ""}, text)));
  const rows = answer.rows.map(row => {
    if (!row.path) return element("tr", {}, element("th", {className: "words", colSpan: 5}, row.label));
    const old = before.get(row.path), change = old?.number && row.number !== null ? 100 * (row.number / old.number - 1) : null;
    const compared = [old?.text ?? "-", change === null || row.unit.startsWith("°") ? "" : `${change < -0.05 ? "-" : "+"}${Math.abs(change).toFixed(1)} %`];
    return cells("td", [row.label, row.unit, row.text, ...(pinned ? compared : [])]);
  });
  $("figures").replaceChildren(element("thead", {}, cells("th", ["", "Unit", "Now", ...(pinned ? ["Pinned", "Change"] : [])])), element("tbody", {}, ...rows));
  $("cards").replaceChildren(...answer.cards.map(card => {
    const old = pinned?.cards.find(each => each.label === card.label), colour = {true: "good", false: "bad"}[card.passed] ?? "";
    const notes = [card.note, old ? `pinned: ${old.value}` : ""].map(note => element("small", {}, note));
    return element("div", {className: `card ${colour}`}, element("span", {}, card.label), element("b", {}, card.value), ...notes);
  }));
}

// Figures that no longer belong to the fields are dimmed.
function showAnswer(reply) {
  answer = reply.rows ? reply : null;
  document.body.classList.toggle("stale", !answer);
  $("verdict").className = `verdict ${reply.level ?? (reply.cancelled ? "warning" : "bad")}`;
  $("verdict").textContent = reply.verdict ?? reply.error ?? "Cancelled. Change a value to solve again.";
  if (reply.preview) $("verdict").append(" Checking the mesh's error…");
  $("warnings").replaceChildren(...(reply.warnings ?? []).map(text => element("li", {}, text)));
  showFaults(reply.faults ?? []);
  showFigures();
  document.body.dataset.answers = Number(document.body.dataset.answers ?? 0) + 1;
}

// One request is under way at a time. The newest design goes next: its figures, its picture, and then a preview's check.
async function work() {
  if (working) return;
  working = true;
  const watch = setInterval(async () => {
    const {progress} = await ask("progress");
    if (!working || !progress) return;
    say(`${progress}…`);
    $("busy").hidden = $("cancel").hidden = false;
    if (!wanted.view) document.body.classList.add("stale");
  }, 600);
  while (wanted.solve || wanted.view || answer?.preview) {
    if (wanted.solve) {
      wanted = {solve: false, view: false};
      showAnswer(await ask("solve", {name: design.name, tables: design.tables, may_preview: true}));
      wanted.view = Boolean(answer);
    } else if (!wanted.view) {
      showAnswer(await ask("solve", {name: design.name, tables: design.tables}));
      wanted.view ||= Boolean(answer?.refined);
    } else {
      const field = shownField, reply = await ask("view", {field});
      wanted.view = field !== shownField;
      if (reply.figure && !wanted.solve) {
        shownView = reply;
        drawView();
      }
    }
  }
  clearInterval(watch);
  working = false;
  document.body.classList.toggle("stale", !answer);
  $("busy").hidden = $("cancel").hidden = true;
  if ($("status").textContent.endsWith("…")) say("");
}

function changed(unsaved = true) {
  design.unsaved = unsaved;
  wanted.solve = true;
  say("");
  work();
}

async function listFiles() {
  const {cases, examples, first} = await ask("files");
  const group = (label, kind, names) => element("optgroup", {label}, ...names.map(name => element("option", {value: JSON.stringify({[kind]: name})}, name)));
  $("open").replaceChildren(element("option", {value: ""}, "Open…"), group("In this folder", "name", cases), group("Examples", "example", Object.keys(examples)));
  return first;
}

async function openCase(which) {
  if (design.unsaved && !confirm("Leave the changes that are not saved?")) return;
  const reply = await ask("open", which);
  if (reply.error) return say(reply.error);
  Object.assign(design, reply);
  $("name").value = design.name;
  document.title = `${design.name} - padflex`;
  $("fields").replaceChildren();
  await listFields();
  changed(false);
}

$("open").onchange = async () => {
  if ($("open").value) await openCase(JSON.parse($("open").value));
  await listFiles();
};
$("save").onclick = async () => {
  if (!design.tables) return;
  const name = $("name").value.trim(), reply = await ask("save", {name, text: design.text, tables: design.tables});
  if (reply.error) return say(`Not saved. ${reply.error}`);
  Object.assign(design, {name, text: reply.text, unsaved: false});
  say(`Saved ${name}`);
  await listFiles();
};
$("pin").onclick = () => {
  pinned = pinned ? null : answer;
  $("pin").textContent = pinned ? "Unpin" : "Pin this design";
  showFigures();
};
$("cancel").onclick = () => {
  wanted.solve = false;
  ask("cancel");
};
for (const button of $("shown").children) {
  button.onclick = () => {
    for (const each of $("shown").children) each.ariaPressed = String(each === button);
    shownField = button.dataset.field;
    wanted.view = Boolean(answer);
    work();
  };
}
addEventListener("beforeunload", event => design.unsaved && event.preventDefault());
listFiles().then(first => first && openCase({name: first}));
