import { type Class, Import, type ImportSelector } from '../../context/index.js';

/** The decorator that imports `module`. It takes no `args`, but callers in JavaScript are not told so. */
export function enabling(
  module: Class,
  { name, prefix, args }: { name: string; prefix?: string; args: unknown[] },
): ClassDecorator {
  if (args.every((argument) => argument === undefined)) return Import(module);
  const warning: ImportSelector = {
    select({ logger, importer }) {
      const advice = prefix ? ` Use the settings ${prefix}.*.` : '';
      logger.warn(`@${name}() on ${importer.name} takes no arguments, and ignores them.${advice}`);
      return [];
    },
  };
  return Import(module, warning);
}
