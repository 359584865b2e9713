export { memory } from "./host.js";
