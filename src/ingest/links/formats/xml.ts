import sax from "sax";
import { inContext } from "../../../errors.js";
import { badInput } from "../../bad-input.js";

const MAX_DEPTH = 16;

/** Whether the text starts an XML document with this root. */
export function hasRoot(start: string, root: string): boolean {
  return start.trimStart().startsWith("<") && new RegExp(`<${root}[\\s>]`).test(start.slice(0, 4096));
}

/** Calls `onElement` at each element's end, with its path from the root and its own text. It reads no DTD. */
export function readElements(xml: string, onElement: (path: string, text: string) => void): void {
  const parser = sax.parser(true);
  const paths: string[] = [];
  let text = "";
  parser.onerror = () => {
    throw badInput("this is not valid XML, or is cut short. Export it again.");
  };
  parser.onopentag = ({ name }) => {
    if (paths.push(`${paths.at(-1) ?? ""}/${name}`) > MAX_DEPTH)
      throw badInput("it is nested too deeply. Export it again.");
    text = "";
  };
  parser.ontext = (more) => {
    text += more;
  };
  parser.onclosetag = () => {
    onElement(paths.pop() ?? "", text.trim());
    text = "";
  };
  try {
    parser.write(xml).close();
  } catch (error) {
    throw inContext(`line ${parser.line + 1}`, error);
  }
}
