// Adding files. One that has the name of another never replaces it unasked.
import { ask } from "./dialogs.js";
import { store } from "./store.js";

const KEEP = "Keep both";
const REPLACE = "Replace the earlier one";

/** Returns a name with a number before its endings, so that a shapefile's parts keep one name. */
const numbered = (name, number) => name.replace(/(\.[A-Za-z]\w*)*$/, (endings) => `-${number}${endings}`);

export async function addFiles(files) {
  const names = store.state.data.files.map(([name]) => name.toLowerCase());
  const isTaken = (name) => names.includes(name.toLowerCase());
  const clashing = files.map(({ name }) => name).filter(isTaken);
  if (!clashing.length) return store.upload(files);
  const note = `There is already a file named ${clashing.join(", ")}. One that is replaced is kept, in the folder named removed.`;
  const answers = await ask(
    "That name is taken",
    "Go on",
    [{ label: "What to do", value: KEEP, choices: [KEEP, REPLACE] }],
    note,
  );
  if (!answers) return;
  if (answers[0] === REPLACE) return store.upload(files);
  let number = 2;
  while (clashing.some((name) => isTaken(numbered(name, number)))) number++;
  const stems = clashing.map((name) => name.split(".")[0]);
  const renamed = (file) =>
    stems.includes(file.name.split(".")[0]) ? new File([file], numbered(file.name, number)) : file;
  return store.upload(files.map(renamed));
}
