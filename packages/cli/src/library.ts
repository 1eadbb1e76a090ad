// All that a check needs of the copy of this library that the user's module has loaded.
export { isConfiguration, lineage, startContext } from '../../context/index.js';
export { Config } from '../../config/index.js';
export { checkApplication } from '../../application/index.js';
