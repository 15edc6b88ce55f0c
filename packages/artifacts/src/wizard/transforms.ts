import {
  approveArtifact,
  createArtifact,
  reviseArtifact,
  saveArtifactDraft,
  submitForReview,
} from './artifact-transforms.js';
import type { WizardTransform } from './context.js';
import { addToCorpus, createCorpus, finalizeCorpus } from './corpus-transforms.js';

/** The built-in transforms, under the names that wizard files use. */
export const artifactTransforms = Object.freeze({
  create_artifact: createArtifact,
  submit_for_review: submitForReview,
  revise_artifact: reviseArtifact,
  approve_artifact: approveArtifact,
  save_artifact_draft: saveArtifactDraft,
  create_corpus: createCorpus,
  add_to_corpus: addToCorpus,
  finalize_corpus: finalizeCorpus,
} satisfies Record<string, WizardTransform>);
