import { ConfigurationError } from '../errors/errors.js';

/** Before an `@`, a `?` may be part of a password, which must not be shown. Only a password's own parameter holds one. */
const FIRST_PARAMETER = /\?([a-z][\w.-]{0,40})=(?:[^@]*$|(?<=\?password=)|[^@]*&password=)/i;

/** For a backend whose addresses take no `?name=value`. The error names the parameter, and never shows its value. */
export function refuseParameters(address: string, kind: string, advice: string): void {
  const [, name] = FIRST_PARAMETER.exec(address) ?? [];
  if (name !== undefined)
    throw new ConfigurationError(`${kind} address takes no parameters, and this one has "${name}". ${advice}`);
}

/** A config with what its address says. A key that both give must agree, since one of the two would be ignored. */
export function withAddress<Config extends object>(config: Config, address: Partial<Config>): Config {
  const given = Object.entries(address).filter(([, value]) => value !== undefined);
  for (const [key, value] of given) {
    if ((config[key as keyof Config] ?? value) !== value)
      throw new ConfigurationError(`The address and the config give a different "${key}". Drop it from the config.`);
  }
  return { ...config, ...Object.fromEntries(given) };
}
