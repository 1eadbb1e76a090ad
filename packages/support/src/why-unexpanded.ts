/** Says why `input` is no value, if it still holds what some tool should have replaced. */
export function whyUnexpanded(input: unknown): string | undefined {
  if (typeof input !== 'string') return undefined;
  if (input.includes('#{')) {
    const key = /^\s*#\{\s*@?([a-z]\w{0,50}(?:\.\w{1,50}){1,5})\s*\}\s*$/i.exec(input)?.[1] ?? 'my.key';
    return `SpEL is not evaluated. Put the value in the config, and write a placeholder such as "\${${key}}".`;
  }
  if (/\$[{<]/.test(input)) return 'this placeholder was not resolved, as no config applies here. Write its value.';
  if (/^\s*\$[a-z_]\w*\s*$/i.test(input)) return `a placeholder needs braces, as in "\${NAME}".`;
  if (/^\s*@[\w.-]+@\s*$/.test(input) || input.includes('{{')) {
    return 'a build or a template should have replaced this. Have it do so, or write the value.';
  }
  return undefined;
}
