import { KnError } from '@kn/data';
import { chatAboutQuiz } from './quiz/chat.js';
import { playQuiz } from './quiz/play.js';
import { ask } from './retrieval/ask.js';
import { measureRecall } from './retrieval/recall.js';

const USAGE = `Usage:
  npm run example -- ask QUESTION   Finds the passages of docs/ that answer a question.
  npm run example -- recall         Measures recall with and without heading enrichment.
  npm run example -- quiz           Plays a wizard that writes a quiz, with a restart on the way.
  npm run example -- quiz FILE.db   Lets you talk to that wizard. Stop at any time, and run it again to go on.`;

const [command, ...words] = process.argv.slice(2);
try {
  if (command === 'ask' && words.length > 0) await ask(words.join(' '));
  else if (command === 'recall' && words.length === 0) await measureRecall();
  else if (command === 'quiz' && words.length <= 1) await (words[0] ? chatAboutQuiz(words[0]) : playQuiz());
  else {
    console.error(USAGE);
    process.exitCode = 2;
  }
} catch (error) {
  if (!KnError.is(error)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
