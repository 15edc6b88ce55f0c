/** The name of a parameter that holds a secret, misspelt or not. */
const SECRET_NAME = String.raw`(?:[\w%.-]{0,24}(?:pa?s{1,3}w?o?r?d|pass|pwd|secret|token|(?:api|access|client|server)_?key))`;

/** What stands between a scheme and a user, with slashes too few, too many or the wrong way. */
const SLASHES = String.raw`(?::[/\\]{1,4}|//)`;

/** A user and its colon. With an "@" before them, a colon and digits are a port. */
const USER = String.raw`[^\s:/\\@[]{0,256}(?::|@[^\s:/\\[]{1,256}:(?!\d{1,5}(?:[/?#,]|$)))`;

const QUOTED = String.raw`'(?:[^'\\]|\\.){0,1024}'|"[^"]{0,1024}"`;

const masks = (...patterns: string[]): RegExp[] => patterns.map((pattern) => new RegExp(pattern, 'gis'));

/** In each, the first group is what stands before the secret, and the rest of the match is the secret. */
const IN_TEXT = masks(
  String.raw`(${SLASHES}${USER})\S{0,1024}(?=@)`,
  String.raw`((?:^|[\s'"])[\w.%+-]{1,256}:)(?![/\\])\S{1,1024}(?=@[\w.-]{1,256}(?::\d|/))`,
  String.raw`([?&]${SECRET_NAME}=)[^\s&#]*`,
  String.raw`((?:^|[\s;/'"])\w{0,16}(?:password|pwd)=)(?:${QUOTED}|[^\s'"]+)`,
);

/** An address is known to end only where the text does, so its password may hold anything. */
const IN_ADDRESS = masks(
  `(${SLASHES}${USER}).{0,8192}(?=@)`,
  String.raw`(^[\w.%+@-]{1,256}:)(?![/\\])\S+(?=@[\w[])`,
  String.raw`(^[a-z][\w+]{1,32}${SLASHES}[^\s:/\\@[]{0,256}:)(?!\d{0,5}(?:[/?#,]|$)|.*@)[^/]+`,
  String.raw`([?&]${SECRET_NAME}=)(?:[^&#]|&(?!\w+=))*`,
  String.raw`((?:^|[\s;])${SECRET_NAME}=|\b(?:host|dbname|user|server)\s*=.{0,1024}?[\s;]${SECRET_NAME}\s*=\s*)(?:${QUOTED}|\S+)`,
);

const masked = (text: string, patterns: readonly RegExp[]): string =>
  patterns.reduce((rest, pattern) => rest.replace(pattern, '$1***'), text);

/** Masks the password of any address in `text`, well-formed or not, whether in its login or its parameters. */
export function redact(text: string): string {
  return /[@=]/.test(text) ? masked(text, IN_TEXT) : text;
}

/** Masks whatever may be a password in text that is one whole address, or was meant as one. */
export function redactAddress(address: string): string {
  return masked(address, IN_ADDRESS);
}
