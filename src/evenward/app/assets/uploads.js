// Adding files. One that has the name of another never replaces it unasked.
import { ask } from "./dialogs.js";
import { store } from "./store.js";

const KEEP = "Keep both";
const REPLACE = "Replace the earlier one";

/** Returns a name with a number before its endings, so that a shapefile's parts keep one name. */
const numbered = (name, number) => name.replace(/(\.[A-Za-z]\w*)*$/, (endings) => `-${number}${endings}`);

export async function addFiles(files) {
  const stored = new Map(store.state.data.stored.map((name) => [name.toLowerCase(), name]));
  const storedAs = (name) => stored.get(name.toLowerCase());
  const clashing = files.map(({ name }) => name).filter(storedAs);
  if (!clashing.length) return store.upload(files);
  const note = `There is already a file named ${clashing.join(", ")}. One that is replaced is kept, in the folder named removed.`;
  const question = { label: "What to do", value: KEEP, choices: [KEEP, REPLACE] };
  const answers = await ask("That name is taken", "Go on", [question], note);
  if (!answers) return;
  if (answers[0] === REPLACE)
    return store.upload(files.map((file) => new File([file], storedAs(file.name) ?? file.name)));
  const stems = clashing.map((name) => name.split(".")[0]);
  const renamed = files.filter(({ name }) => stems.includes(name.split(".")[0]));
  const taken = new Set([...stored.keys(), ...files.map(({ name }) => name.toLowerCase())]);
  let number = 2;
  while (renamed.some(({ name }) => taken.has(numbered(name, number).toLowerCase()))) number++;
  return store.upload(
    files.map((file) => (renamed.includes(file) ? new File([file], numbered(file.name, number)) : file)),
  );
}
