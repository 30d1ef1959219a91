/**
 * The shapes of what the server sends.
 *
 * @typedef {{url: string, start_s: number, bytes: number}} Clip
 * @typedef {{position: number, mime: string, aspect: number, clips: Clip[]}} Media
 * @typedef {{score: number, label: string}} Option
 *
 * @typedef {object} Question
 * @property {number} index
 * @property {string} prompt
 * @property {Option[]} options
 * @property {number | null} opens_s When it appears during playback; null if it is asked after.
 * @property {number | null} closes_s
 * @property {boolean} answered
 *
 * @typedef {object} Task
 * @property {number} total
 * @property {boolean} training
 * @property {string | null} played_attempt Set if only the questions are left.
 * @property {string | null} interlude The screen that comes first.
 * @property {number} rest_s What is left of a break.
 * @property {Question[]} questions
 *
 * @typedef {Media & Task} Trial
 * @typedef {{trial: Trial | null, next: Media | null, completion_code: string | null}} State
 * @typedef {{score: number, response_ms: number}} Answer
 */

export {};
