// Makes the page's elements. Text from the server only ever becomes a text node, never markup.

export const byId = (id) => document.getElementById(id);

// An element whose children are elements and strings. Empty ones are left out.
export function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), className ? { className } : {});
  made.append(...children.filter(Boolean));
  return made;
}

export function counted(number, noun, plural = `${noun}s`) {
  return `${number.toLocaleString("en")} ${number === 1 ? noun : plural}`;
}

export const sentence = (text) => text[0].toUpperCase() + text.slice(1);
