type Masks = Pick<typeof import('@kn/data/internal'), 'redact' | 'redactAddress'>;

let masks: Masks | undefined;

/** Help must load no library, so this is called only once a command runs, or for an argument that may be an address. */
export async function loadMasks(): Promise<void> {
  masks ??= await import('@kn/data/internal');
}

export const mayBeAddress = (word: string): boolean => /[:=]/.test(word);

export const redact = (text: string): string => masks?.redact(text) ?? text;

export const redactAddress = (address: string): string => masks?.redactAddress(address) ?? address;
