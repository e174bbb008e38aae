// Colours for CEL. It only tells tokens apart: mistakes come from celkit's own compiler.
import { HighlightStyle, StreamLanguage, type StringStream, syntaxHighlighting } from "@codemirror/language";
import { tags } from "@lezer/highlight";

interface Lexer {
  /** The quotes that will end the current string. */
  quote: string;
  isRaw: boolean;
}

function restOfString(stream: StringStream, lexer: Lexer): string {
  while (lexer.quote && !stream.eol()) {
    if (stream.match(lexer.quote)) lexer.quote = "";
    else if (stream.next() === "\\" && !lexer.isRaw) stream.next();
  }
  if (lexer.quote.length === 1) lexer.quote = "";
  return "string";
}

function token(stream: StringStream, lexer: Lexer): string | null {
  if (lexer.quote) return restOfString(stream, lexer);
  if (stream.eatSpace()) return null;
  if (stream.match(/^\/\/.*/)) return "comment";
  const opening = stream.match(/^(b?r?|rb)("""|'''|"|')/i);
  if (Array.isArray(opening)) {
    lexer.isRaw = /r/i.test(opening[1]);
    lexer.quote = opening[2];
    return restOfString(stream, lexer);
  }
  if (stream.match(/^(0x[\da-f]+|(\d*\.)?\d+(e[+-]?\d+)?)u?/i)) return "number";
  if (stream.match(/^(true|false|null|in)\b/)) return "keyword";
  if (stream.match(/^\w+(?=\s*\()/)) return "variableName.function";
  if (stream.match(/^(\w+|`[^`]*`)/)) return "variableName";
  if (stream.match(/^[-+*/%<>=!&|?:]/)) return "operator";
  stream.next();
  return null;
}

export const celLanguage = StreamLanguage.define<Lexer>({
  name: "cel",
  startState: () => ({ quote: "", isRaw: false }),
  token,
  languageData: { commentTokens: { line: "//" } },
});

export const colours = syntaxHighlighting(
  HighlightStyle.define([
    { tag: tags.string, color: "var(--true)" },
    { tag: tags.number, color: "var(--error)" },
    { tag: [tags.keyword, tags.operator], color: "var(--keyword)" },
    { tag: [tags.function(tags.variableName), tags.propertyName], color: "var(--accent)" },
    { tag: tags.comment, color: "var(--muted)", fontStyle: "italic" },
  ]),
);
