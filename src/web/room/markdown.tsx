/** Markdown as Preact nodes. No HTML is ever parsed, so there is nothing to sanitise. */
// biome-ignore-all lint/correctness/useJsxKeyInIterable: the parts of a text never change places
import { Lexer, type MarkedToken, type Token, type Tokens } from "marked";
import type { ComponentChildren, VNode } from "preact";
import { copy } from "../device/clipboard.ts";
import { plainLabel } from "../i18n/format.ts";
import { t } from "../i18n/language.ts";
import { IconButton } from "../ui/icon.tsx";

/** Renders a run of plain text. */
type Words = (text: string) => ComponentChildren;

// Beyond these the lexer can take seconds and the DOM grows huge, so the text stays as it was typed.
const MAX_MARKS = 600;
const MAX_CELLS = 600;
const MARK = /[*_~`[>|<()&\n]|[-+] |\d\. | {16}/g;

/** Nothing, when the text is better shown as it is. */
export function renderMarkdown(text: string, words: Words): ComponentChildren {
  const outsideCode = text.replace(/^```.*\n[^`]*\n```$/gm, "");
  if ((outsideCode.match(MARK)?.length ?? 0) > MAX_MARKS) return undefined;
  try {
    return render(new Lexer({ gfm: true, breaks: true }).lex(text), words);
  } catch {
    return undefined;
  }
}

function render(tokens: Token[], words: Words): ComponentChildren {
  return tokens.map((token) => renderToken(token as MarkedToken, words));
}

function renderToken(token: MarkedToken, words: Words): ComponentChildren {
  const inner = "tokens" in token && token.tokens && render(token.tokens, words);
  switch (token.type) {
    case "space":
      return null;
    case "paragraph":
      return <p dir="auto">{inner}</p>;
    // Not a real heading: a message must not add to the page's outline.
    case "heading":
      return (
        <p dir="auto">
          <strong>{inner}</strong>
        </p>
      );
    case "blockquote":
      return <blockquote dir="auto">{inner}</blockquote>;
    case "list":
      return renderList(token, words);
    case "table":
      return renderTable(token, words);
    case "code":
      return <CodeBlock code={token.text} />;
    case "codespan":
      return <code dir="ltr">{token.text}</code>;
    case "strong":
      return <strong>{inner}</strong>;
    case "em":
      return <em>{inner}</em>;
    case "del":
      return <del>{inner}</del>;
    case "br":
      return <br />;
    case "hr":
      return <hr />;
    case "checkbox":
      return token.checked ? "☑ " : "☐ ";
    case "link":
      return renderLink(token, inner);
    // A remote image would tell its host who reads the room, and when.
    case "image":
      return renderLink(token, token.text || token.href);
    case "text":
    case "escape":
      return inner || words(token.text);
    default:
      return token.type === "def" || ("block" in token && token.block) ? (
        <p dir="auto">{token.raw}</p>
      ) : (
        token.raw
      );
  }
}

function renderLink(
  { href, raw, text }: Tokens.Link | Tokens.Image,
  label: ComponentChildren,
): ComponentChildren {
  if (!/^(https?:\/\/|mailto:)/i.test(href) || !URL.canParse(href)) return raw;
  const url = new URL(href);
  // A label can pose as another address, and a phone shows no tooltip.
  const disguised = text !== "" && !href.endsWith(text) && url.host !== "";
  return (
    <>
      <a href={url.href} title={url.href} target="_blank" rel="noopener noreferrer">
        {label || plainLabel(href)}
      </a>
      {disguised && <bdi class="link-host">({url.host})</bdi>}
    </>
  );
}

function renderList({ ordered, start, items }: Tokens.List, words: Words): VNode {
  const rows = items.map((item) => <li>{render(item.tokens, words)}</li>);
  return ordered ? (
    <ol dir="auto" start={Number(start)}>
      {rows}
    </ol>
  ) : (
    <ul dir="auto">{rows}</ul>
  );
}

function renderTable({ header, rows, raw }: Tokens.Table, words: Words): VNode {
  if (header.length * rows.length > MAX_CELLS) return <p dir="auto">{raw}</p>;
  return (
    <table dir="auto">
      <thead>
        <tr>{header.map((cell) => (cell.text ? <th>{render(cell.tokens, words)}</th> : <td />))}</tr>
      </thead>
      <tbody>
        {rows.map((row) => (
          <tr>
            {row.map((cell) => (
              <td>{render(cell.tokens, words)}</td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

function CodeBlock({ code }: { code: string }): VNode {
  return (
    <div class="code-block" dir="ltr">
      <pre>
        <code>{code}</code>
      </pre>
      <IconButton icon="copy" label={t.copyText} onClick={() => copy(code)} />
    </div>
  );
}
