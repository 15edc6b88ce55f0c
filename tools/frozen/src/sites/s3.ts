import { s3TestEnv, uniqueName } from '@kn/test-servers';
import { cellsOf, dumpOfLines, type SiteKind } from './site.js';

/** A dump has a line for each object: its key, and its text, which is in quotes unless it is one line of JSON. */
export function bucket(path: string): SiteKind {
  return {
    server: 's3',
    async open() {
      const { S3 } = await import('@aws-sdk/client-s3');
      const environment = s3TestEnv();
      const { AWS_ENDPOINT_URL: endpoint, AWS_REGION: region } = environment;
      const { AWS_ACCESS_KEY_ID: accessKeyId = '', AWS_SECRET_ACCESS_KEY: secretAccessKey = '' } = environment;
      const credentials = { accessKeyId, secretAccessKey };
      const client = new S3({ endpoint, region, credentials, forcePathStyle: true, defaultsMode: 'standard' });
      const Bucket = uniqueName('frozen');
      await client.createBucket({ Bucket });
      const keys = async (): Promise<string[]> =>
        (await client.listObjectsV2({ Bucket })).Contents?.map(({ Key = '' }) => Key) ?? [];
      async function lineOf(Key: string): Promise<string> {
        const text = (await (await client.getObject({ Bucket, Key })).Body?.transformToString()) ?? '';
        return `${Key}\t${/^\{[^\n\t]*$/.test(text) ? text : JSON.stringify(text)}`;
      }
      return {
        pattern: `s3://${Bucket}/${path}`,
        config: { endpointUrl: endpoint, region, awsAccessKeyId: accessKeyId, awsSecretAccessKey: secretAccessKey },
        async load(dump) {
          for (const [Key, text = ''] of cellsOf(dump)) {
            await client.putObject({ Bucket, Key, Body: text.startsWith('{') ? text : JSON.parse(text) });
          }
        },
        dump: async () => dumpOfLines('dump.txt', await Promise.all((await keys()).map(lineOf))),
        async [Symbol.asyncDispose]() {
          const Objects = (await keys()).map((Key) => ({ Key }));
          if (Objects.length > 0) await client.deleteObjects({ Bucket, Delete: { Objects } });
          await client.deleteBucket({ Bucket });
          client.destroy();
        },
      };
    },
  };
}
