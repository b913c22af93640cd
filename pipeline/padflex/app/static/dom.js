// The page is described anew from its state, and the browser's elements are then brought into line with that.
// Users' words only ever enter it as text.

/** An element's description. `key` tells it from its siblings. With `draw`, a function fills it, such as a plot's. */
export function h(tag, properties = {}, ...children) {
  const shown = children.flat(Infinity).filter(child => child || child === 0);
  return {tag, properties, children: shown.map(child => child.tag ? child : String(child))};
}

function dispatch(event) {
  this.described[`on${event.type}`]?.(event);
}

function update(element, {properties, children}) {
  const {key, draw, value, ...others} = properties;
  for (const name of new Set([...Object.keys(element.described ?? {}), ...Object.keys(others)])) {
    const own = others[name];
    if (name.startsWith("on")) element.addEventListener(name.slice(2), dispatch);
    else if (name === "checked") element.checked = own;
    else if (own === undefined || own === false) element.removeAttribute(name);
    else if (own !== element.described?.[name]) element.setAttribute(name, own === true ? "" : own);
  }
  element.described = others;
  if (draw) draw(element);
  else fill(element, children);
  if (value !== undefined && !element.isBeingTyped && element.value !== String(value)) element.value = value;
}

/** Make an element's children those that are described. One that stays keeps its focus and its scroll. */
export function fill(parent, children) {
  const old = new Map([...parent.childNodes].map(node => [node.identity, node]));
  const counts = new Map();
  const nodes = children.map(child => {
    const kind = `${child.tag}:${child.properties?.key}`;
    counts.set(kind, (counts.get(kind) ?? 0) + 1);
    const identity = `${kind}:${counts.get(kind)}`;
    const node = old.get(identity) ?? (child.tag ? document.createElement(child.tag) : document.createTextNode(""));
    return Object.assign(node, {identity});
  });
  const kept = new Set(nodes);
  for (const node of [...parent.childNodes].filter(each => !kept.has(each))) node.remove();
  nodes.forEach((node, place) => {
    if (parent.childNodes[place] !== node) parent.insertBefore(node, parent.childNodes[place] ?? null);
    if (children[place].tag) update(node, children[place]);
    else if (node.data !== children[place]) node.data = children[place];
  });
}

export function button(words, onclick, properties = {}) {
  return h("button", {type: "button", onclick, ...properties}, words);
}

/** A choice among pairs of a value and its words. */
export function select(pairs, chosen, choose, properties = {}) {
  const onchange = event => choose(pairs[event.target.selectedIndex][0]);
  const value = pairs.findIndex(([own]) => own === chosen);
  return h("select", {value, onchange, ...properties}, pairs.map(([, words], place) => h("option", {value: place}, words)));
}

export function checkbox(words, checked, toggle) {
  return h("label", {class: "check"}, h("input", {type: "checkbox", checked, onchange: event => toggle(event.target.checked)}), words);
}

/** A box for one entry of a form that is no part of the design. */
export function formBox(form, key, properties = {}) {
  return h("input", {value: form[key] ?? "", oninput: event => form[key] = event.target.value, ...properties});
}

export function labelled(words, ...controls) {
  return h("label", {class: "labelled"}, h("span", {}, words), controls);
}

/** A modal dialog. It is open for as long as it is described. */
export function dialog(title, close, ...children) {
  const content = [h("header", {}, h("h2", {}, title), button("Close", close)), ...children];
  const draw = element => {
    fill(element, h("", {}, content).children);
    if (!element.open) element.showModal();
  };
  return h("dialog", {key: title, "aria-label": title, oncancel: close, draw});
}
