import type { Command } from 'commander';

/** Refuses a second value for a flag that takes one, where Commander would keep only the last. */
export function refuseRepeats(command: Command): void {
  for (const option of command.options.filter(({ required }) => required)) {
    let first: string | undefined;
    command.on(`option:${option.name()}`, (text: string) => {
      first ??= text;
      // A flag that may be repeated gathers its values in a list or a mapping.
      if (first === text || typeof command.getOptionValue(option.attributeName()) === 'object') return;
      const advice = option.long === '--where' ? 'Join the filters with "and"' : 'Give it once';
      command.error(`error: ${option.long} is given twice, with different values. ${advice}.`);
    });
  }
  command.commands.forEach(refuseRepeats);
}
