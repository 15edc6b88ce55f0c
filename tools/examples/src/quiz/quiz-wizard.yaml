name: quiz
description: Gathers a quiz, and has it revised until it passes its rubric.

settings:
  banks:
    questions:
      schema: { required: [question, answer] }
      max_records: 20
      # Giving a question again replaces its answer.
      duplicate_strategy: merge
      match_fields: [question]

stages:
  - name: topic
    is_start: true
    response_template: What is your quiz about?
    capture_mode: verbatim
    schema:
      type: object
      properties:
        topic: { type: string }
      required: [topic]
    transitions:
      - target: questions

  - name: questions
    response_template: >
      Write a question on {{ topic }} and its answer, as in "What is 2 + 2? Four".
      You have {{ bank('questions').count() }} so far. Say "done" to have the quiz reviewed.
    collection_mode: collection
    collection_config: &collection
      bank_name: questions
      done_prompt: That makes {{ bank('questions').count() }}. Give another, or say "done".
    schema: &question
      type: object
      properties:
        question: { type: string }
        answer: { type: string }
      required: [question, answer]
    transitions:
      - target: review
        condition: bank('questions').count() > 0
        transform:
          - copy_questions
          - name: create_artifact
            config:
              artifact_type: quiz
              name_template: "Quiz: {{ topic }}"
              content_fields: [topic, questions]
          - submit_for_review

  - name: review
    auto_advance: true
    response_template: "Version {{ _artifact_version }}: {{ _review_feedback }}"
    transitions:
      - target: approved
        condition: data.get('_review_passed')
      - target: revise

  - name: revise
    response_template: Add a question, or give one again with a better answer. Then say "done".
    collection_mode: collection
    collection_config: *collection
    schema: *question
    transitions:
      - target: review
        transform:
          - copy_questions
          - name: revise_artifact
            config:
              content_fields: [topic, questions]
              reason_field: _review_feedback
          - submit_for_review

  - name: approved
    is_end: true
    response_template: |
      Your quiz on {{ topic }} is {{ _artifact_status }}:
      {%- for item in questions %}
      {{ loop.index }}. {{ item.question }} ({{ item.answer }})
      {%- endfor %}
