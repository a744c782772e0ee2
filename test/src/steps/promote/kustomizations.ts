import { DIGEST } from './folder.js';

const head = 'resources:\n- deploy.yaml\n';

/** Kustomizations as people write them: name, before, version, after. The image is always `web`. */
export const KUSTOMIZATIONS: [string, string, string, string][] = [
  [
    'a tag',
    `${head}images:\n- name: web # app\n  newTag: v1 # pinned\n`,
    'v2',
    `${head}images:\n- name: web # app\n  newTag: v2 # pinned\n`,
  ],
  [
    'a tag like a number',
    `${head}images:\n- name: web\n  newTag: v1\n`,
    '6063e25',
    `${head}images:\n- name: web\n  newTag: "6063e25"\n`,
  ],
  [
    'a new name kept',
    `${head}images:\n- newName: r.io/web\n  name: web\n  newTag: 'v1'\n`,
    '1.10',
    `${head}images:\n- newName: r.io/web\n  name: web\n  newTag: '1.10'\n`,
  ],
  [
    'a whole reference',
    `${head}images:\n- name: web\n  newTag: v1\n`,
    'r.io:5000/web:v2',
    `${head}images:\n- name: web\n  newTag: v2\n  newName: r.io:5000/web\n`,
  ],
  [
    'a digest for a tag',
    `${head}images:\n- name: web\n  newTag: v1 # now\n`,
    DIGEST,
    `${head}images:\n- name: web\n  digest: ${DIGEST} # now\n`,
  ],
  [
    'a tag for a digest',
    `${head}images:\n- digest: ${DIGEST}\n  name: web\n`,
    '0123',
    `${head}images:\n- newTag: "0123"\n  name: web\n`,
  ],
  [
    'both',
    `${head}images:\n  - name: web\n    newTag: v1\n\n  # other\n  - name: db\n    newTag: "9"\n`,
    `v2@${DIGEST}`,
    `${head}images:\n  - name: web\n    newTag: v2\n    digest: ${DIGEST}\n\n  # other\n  - name: db\n    newTag: "9"\n`,
  ],
  [
    'a stale digest, last',
    `${head}images:\n- name: web\n  newTag: v1\n  digest: ${DIGEST}`,
    'v2',
    `${head}images:\n- name: web\n  newTag: v2`,
  ],
  [
    'a stale digest, first',
    `${head}images:\n- digest: ${DIGEST}\n  name: web\n  newTag: v1\n`,
    'v2',
    `${head}images:\n- name: web\n  newTag: v2\n`,
  ],
  [
    'a stale digest with a comment',
    `${head}images:\n- name: web\n  digest: ${DIGEST} # why\n  newTag: v1\n`,
    'v2',
    `${head}images:\n- name: web\n  # why\n  newTag: v2\n`,
  ],
  [
    'a suffix',
    `${head}images:\n- name: web\n  tagSuffix: -slim\n`,
    'true',
    `${head}images:\n- name: web\n  newTag: "true"\n`,
  ],
  [
    'no entry',
    `images:\n  - name: db\n    newTag: v9 # db\n# sources\n${head}`,
    'v2',
    `images:\n  - name: db\n    newTag: v9 # db\n  - name: web\n    newTag: v2\n# sources\n${head}`,
  ],
  ['no images', `${head}# end\n`, 'v2', `${head}images:\n- name: web\n  newTag: v2\n# end\n`],
  ['empty images', `images: # none yet\n${head}`, 'v2', `images: # none yet\n- name: web\n  newTag: v2\n${head}`],
  ['an empty list', `${head}images: []\n`, 'v2', `${head}images: [{ name: web, newTag: v2 }]\n`],
  [
    'flow style',
    `${head}images: [{digest: "${DIGEST}", name: web, newTag: v1}]\n`,
    'v2',
    `${head}images: [{name: web, newTag: v2}]\n`,
  ],
  [
    'JSON',
    '{"resources": ["deploy.yaml"]}\n',
    'v2',
    '{"resources": ["deploy.yaml"], "images": [{ "name": "web", "newTag": "v2" }]}\n',
  ],
  [
    'Windows',
    '\uFEFFresources:\r\n- deploy.yaml\r\nimages:\r\n- name: web\r\n',
    'v2',
    '\uFEFFresources:\r\n- deploy.yaml\r\nimages:\r\n- name: web\r\n  newTag: v2\r\n',
  ],
  [
    'a block of text last',
    `${head}commonAnnotations:\n  note: |\n    hello\n`,
    'v2',
    `${head}commonAnnotations:\n  note: |\n    hello\nimages:\n- name: web\n  newTag: v2\n`,
  ],
];

export const DEPLOYMENT = `apiVersion: apps/v1
kind: Deployment
metadata:
  name: web
spec:
  template:
    spec:
      containers:
        - name: web
          image: web:v0
        - name: db
          image: db:v0
`;
