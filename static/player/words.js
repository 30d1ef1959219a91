import { find } from "./dom.js";

/** @import { Question } from "./types.js" */

/** @type {{labels: Record<string, Record<string, string>>, prompts: Record<string, string>}} */
const words = JSON.parse(find("#words", HTMLScriptElement).text);

/**
 * The words on a question's scale, by score, in the page's language.
 * @param {Question} question
 */
export function labelsOf(question) {
  return words.labels[question.scale];
}

/** @param {Question} question */
export function promptOf({ prompt }) {
  return Object.hasOwn(words.prompts, prompt) ? words.prompts[prompt] : prompt;
}
