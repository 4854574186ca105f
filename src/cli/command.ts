import { parseArgs } from "node:util";
import { misuse, systemCode } from "./failure.ts";

export interface Flag {
  about: string;
  /** What the flag takes, as the help shows it. Without it, the flag is a switch. */
  takes?: string;
  short?: string;
  multiple?: true;
}

type Flags = Record<string, Flag>;
type ValueOf<F> = F extends { multiple: true } ? string[] : F extends { takes: string } ? string : boolean;
export type Values<F extends Flags> = { [Name in keyof F]?: ValueOf<F[Name]> };

interface Definition<F extends Flags> {
  /** The name and the arguments, such as `send LINK [TEXT]`. */
  usage: string;
  about: string;
  flags: F;
  maxArguments: number;
  run(flags: Values<F>, args: string[]): Promise<void>;
}

export type Command = (argv: string[]) => Promise<void>;

/** Two columns, for help texts. */
export function table(rows: [string, string][]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`).join("\n");
}

/** Makes one definition serve as the parser, the types and the help. */
export function defineCommand<const F extends Flags>(definition: Definition<F>): Command {
  const { usage, about, maxArguments, run } = definition;
  const flags: Flags = { ...definition.flags, help: { short: "h", about: "Show this help" } };
  const seeHelp = `See mayfly ${usage.split(" ")[0]} --help.`;

  return async (argv) => {
    const { values, positionals } = parse(argv, flags, seeHelp);
    if (values.help) return console.log(`Usage: mayfly ${usage} [options]\n\n${about}\n\n${describe(flags)}`);
    if (positionals.length > maxArguments) throw misuse(`Too many arguments. ${seeHelp}`);
    await run(values as Values<F>, positionals);
  };
}

function describe(flags: Flags): string {
  return table(
    Object.entries(flags).map(([name, { short, takes, about }]) => [
      `${short ? `-${short},` : "   "} --${name} ${takes ?? ""}`.trimEnd(),
      about,
    ]),
  );
}

function parse(args: string[], flags: Flags, seeHelp: string) {
  const options = Object.fromEntries(
    Object.entries(flags).map(([name, { takes, ...rest }]) => [
      name,
      { ...rest, type: takes ? "string" : "boolean" } as const,
    ]),
  );
  try {
    return parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    const [problem] = (error as Error).message.split(/\.\s/);
    const isUnknown = systemCode(error) === "ERR_PARSE_ARGS_UNKNOWN_OPTION";
    throw misuse(`${problem}. ${isUnknown ? "Text that starts with - goes after --. " : ""}${seeHelp}`);
  }
}
