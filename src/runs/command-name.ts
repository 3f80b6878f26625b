/** Programs that say nothing of the planner, which is then the script that they are given. */
const RUNNER =
  /^(python[\d.]*|pypy\d*|py|uv|node|npx|tsx|deno|bun|java|julia|ruby|perl|Rscript|lua|dotnet|go|(ba|z)?sh)$/;
const SCRIPT = /\.(py|[cm]?[jt]s|jar|jl|rb|pl|R|lua|dll|go|sh)$/;
const PREFIX = /^(\w+=|(env|exec|nice|time)$)/;

/** The words of a shell command, without their quotes. `;`, `&` and `|` part words too. */
export function wordsOf(command: string): string[] {
  return [...command.matchAll(/"([^"]+)"|'([^']+)'|([^\s;&|]+)/g)].map(
    ([, doubleQuoted, singleQuoted, bare]) => doubleQuoted ?? singleQuoted ?? bare,
  );
}

/** The file name of a command's script or program. The rest may hold paths and secrets, and stays out of the log. */
export function nameOfCommand(command: string): string {
  // Quoted values and a leading `cd` are dropped first, so that no part of them can pass for the program.
  const bare = command.replace(/=("[^"]*"|'[^']*')/g, '=').replace(/^\s*cd\s[^;&]*(&&|;)/, '');
  const [program = '', ...rest] = wordsOf(bare).filter((word) => !PREFIX.test(word) && !word.startsWith('-'));
  const fileName = (path: string): string => path.replace(/^.*[\\/]/, '').replace(/\.exe$/i, '');
  const script = RUNNER.test(fileName(program)) ? rest.find((word) => SCRIPT.test(word)) : undefined;
  const name = fileName(script ?? program);
  return /^[\p{L}\p{N}_. +-]{1,64}$/u.test(name) ? name : 'command';
}
